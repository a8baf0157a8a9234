#include "admin/status.h"

#include "../support/server.h"

static const struct {
    const char *text, *json;
} parts[] = {
    {"  z: serial 7, 3 records, from zones/z.yaml\n",
     "\"name\": \"z\", \"file\": \"zones/z.yaml\", \"view\": null, \"primary\": null, \"state\": "
     "\"ok\", \"serial\": 7, \"records\": 3"},
    {"  bad: NOT SERVED, from zones/bad.yaml\n",
     "\"file\": \"zones/bad.yaml\", \"view\": null, \"primary\": null, \"state\": \"failed\""},
    {"the last good version from zones/old.yaml\n",
     "\"file\": \"zones/old.yaml\", \"view\": null, \"primary\": null, \"state\": \"stale\""},
    {"  z, in the view v\\x1b: serial 7", "\"view\": \"v\\u001b\""},
    {"  far: NOT SERVED, from 127.0.0.1:9\n",
     "\"primary\": \"127.0.0.1:9\", \"state\": \"failed\""},
    {"zones/bad.yaml:1:14: error: ", "\"error\": \"zones/bad.yaml:1:14: error: "},
    {"  list: 1 names\n", "\"lists\": [{\"source\": \"list\", \"loaded\": true, \"names\": 1, "
                          "\"not_understood\": 0, \"patterns\": 0, \"error\": null}]"},
    {"none 0, zone 1, cache 1, upstream 0, stale 0, blocked 1\n",
     "\"zone\": 1, \"cache\": 1, \"upstream\": 0, \"stale\": 0, \"blocked\": 1"},
    {"cache: 1 answers", "\"cache\": {\"entries\": 1, "},
};

TABLE_TEST(text_and_json_say_the_same, parts)
{
    struct buffer out = {0};
    put_text("zones/z.yaml", "soa: {serial: 7}\nrecords: {a: 10.0.0.1}");
    put_text("zones/bad.yaml", "records: {a: x}");
    put_text("zones/old.yaml", "records: {a: 10.0.0.1}");
    put_text("view/z.yaml", "records: {}");
    put_text("list", "ads.example");
    start_server(FORWARDING
                 "zones: [zones, {name: far, primary: '127.0.0.1:9'}]\nblock: {lists: list}\n"
                 "views: {name: \"v\\e\", clients: 10.0.0.1, zones: view}");
    put_text("zones/old.yaml", "[");
    reload_server(NULL);
    put_in_cache("a.example 60 A 192.0.2.1", ENTRY_DATA, SECURITY_INSECURE);
    ask("a.z"), ask("a.example"), ask("ads.example");
    struct admin_subjects subjects = server_subjects();
    status_write_text(&subjects, &out);
    assert_has(take_text(&out), row->text);
    status_write_json(&subjects, &(struct json){.out = &out});
    assert_has(take_text(&out), row->json);
}
