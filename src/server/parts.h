/* `struct server`, which owns every part and belongs to the event loop. Only the files that connect
 * the parts include it. For use inside server/. */
#pragma once

#include "admin/commands.h"
#include "admin/web.h"
#include "replicate/dispatch.h"
#include "serve/listener.h"
#include "server/backup_job.h"
#include "server/bootstrap.h"
#include "server/cache_saver.h"
#include "server/fetcher.h"
#include "server/hosts_poller.h"
#include "server/reload.h"

/* In the order in which they are made. Each borrows only from those before it. */
struct server {
    const struct config_flags *flags;
    struct event_base *base;
    struct epoch epoch;
    struct cache cache;
    struct upstream_driver upstream;
    struct publisher *publisher;
    struct bootstrap *bootstrap;
    struct environment *environment;
    struct device_tracker *devices;
    struct rrl *rrl;
    struct stats *stats;
    struct query_log *query_log;
    struct responder *responder;
    struct primary *primary;
    struct secondaries *secondaries;
    struct producer *producer;
    struct consumer *consumer;
    struct requests *requests;
    struct listeners *listeners;
    struct secure *secure;
    struct dispatcher *dispatcher;
    struct fetcher *fetcher;
    struct hosts_poller *hosts_poller;
    struct backup_job *backup_job;
    struct cache_saver *cache_saver;
    struct reloader *reloader;
    struct unblocker *unblocker;
    struct signing_tasks *signing;
    struct explainer *explainer;
    struct commands *commands;
    struct web *web;
};
