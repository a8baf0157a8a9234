/* The data of LOC (RFC 1876). */
#include "presentation/field_text.h"

#define EQUATOR UINT32_C(0x80000000)
enum { LOCATION_BYTES = 16, DEGREE = 3600000, MINUTE = 60000, SEA_LEVEL_CM = 10000000 };

/* A number with up to `places` decimals, scaled to a whole one. */
static bool read_decimal(struct text text, size_t places, uint64_t max, uint64_t *value)
{
    size_t point = text_find(text, '.');
    struct text fraction = text_from(text, MIN_OF(point + 1, text.length));
    if (!text_to_number(text_before(text, point), max, value))
        return false;
    for (size_t i = 0; i < MAX_OF(places, fraction.length); i++) {
        int digit = i < fraction.length ? fraction.data[i] - '0' : 0;
        if (digit < 0 || digit > (i < places ? 9 : 0))
            return false;
        if (i < places)
            *value = *value * 10 + (uint64_t)digit;
    }
    return *value <= max;
}

static bool read_centimetres(struct text text, uint64_t max, uint64_t *value)
{
    text.length -= text_ends_with(text, "m");
    return read_decimal(text, 2, max, value);
}

static bool parse_angle(struct rdata_parser *parser, const char *ahead, const char *behind,
                        uint64_t max_degrees, uint32_t *angle)
{
    static const uint64_t units[] = {DEGREE, MINUTE, 1};
    const uint64_t most[] = {max_degrees, 59, MINUTE - 1};
    uint64_t total = 0;
    for (size_t part = 0; parser_has_token(parser); part++) {
        struct text text = parser_take(parser);
        uint64_t value;
        if (part && (text_is(text, ahead) || text_is(text, behind))) {
            *angle = text_is(text, ahead) ? EQUATOR + (uint32_t)total : EQUATOR - (uint32_t)total;
            return true;
        }
        if (part == 3 || !read_decimal(text, part == 2 ? 3 : 0, most[part], &value) ||
            (total += value * units[part]) > max_degrees * DEGREE)
            break;
    }
    return problem_set(
        parser->problem,
        "expected up to %u degrees, with optional minutes and seconds, then %s or %s",
        (unsigned)max_degrees, ahead, behind);
}

static bool parse_altitude(struct rdata_parser *parser, uint32_t *altitude)
{
    if (!parser_has_token(parser))
        return problem_set(parser->problem, "the LOC record has no altitude");
    struct text text = parser_take(parser);
    bool below = text_starts_with(text, "-");
    uint64_t value;
    parser->field_name = "altitude";
    if (!read_centimetres(text_from(text, below), below ? SEA_LEVEL_CM : UINT32_MAX - SEA_LEVEL_CM,
                          &value))
        return parser_reject(parser, "from -100000m to 42849672.95m");
    *altitude = (uint32_t)(below ? SEA_LEVEL_CM - value : SEA_LEVEL_CM + value);
    return true;
}

static bool parse_location(struct rdata_parser *parser)
{
    uint32_t place[3] = {0};
    if (!parse_angle(parser, "N", "S", 90, &place[0]) ||
        !parse_angle(parser, "E", "W", 180, &place[1]) || !parse_altitude(parser, &place[2]))
        return false;
    /* The version; then size and precisions, each a digit and a power of ten: 1 m, 10 km, 10 m. */
    uint8_t head[] = {0, 0x12, 0x16, 0x13};
    parser->field_name = "size or precision";
    for (size_t i = 1; i < sizeof head && parser_has_token(parser); i++) {
        uint64_t value;
        if (!read_centimetres(parser_take(parser), 9000000000, &value))
            return parser_reject(parser, "from 0m to 90000000m");
        unsigned power = 0;
        for (; value >= 10; value /= 10)
            power++;
        head[i] = (uint8_t)(value << 4 | power);
    }
    buffer_add(parser->out, head, sizeof head);
    for (size_t i = 0; i < COUNT_OF(place); i++)
        buffer_add_u32(parser->out, place[i]);
    return true;
}

static uint32_t distance(uint32_t a, uint32_t b)
{
    return a > b ? a - b : b - a;
}

static void print_angle(struct buffer *out, uint32_t angle, const char *directions)
{
    uint32_t size = distance(angle, EQUATOR);
    buffer_printf(out, "%u %u %u.%03u %c ", size / DEGREE, size / MINUTE % 60, size / 1000 % 60,
                  size % 1000, directions[angle < EQUATOR]);
}

static void print_location(struct buffer *out, struct rdata field)
{
    print_angle(out, load_u32(field.data + 4), "NS");
    print_angle(out, load_u32(field.data + 8), "EW");
    uint32_t altitude = load_u32(field.data + 12);
    uint32_t height = distance(altitude, SEA_LEVEL_CM);
    buffer_printf(out, "%s%u.%02um", altitude < SEA_LEVEL_CM ? "-" : "", height / 100,
                  height % 100);
    for (size_t i = 1; i < 4; i++) {
        int digit = field.data[i] >> 4;
        int power = field.data[i] & 15;
        if (power < 2)
            buffer_printf(out, " 0.%02dm", power ? digit * 10 : digit);
        else
            buffer_printf(out, " %d%.*sm", digit, power - 2, "0000000");
    }
}

static bool is_location(struct rdata field)
{
    if (field.size != LOCATION_BYTES || field.data[0])
        return false;
    for (size_t i = 1; i < 4; i++)
        if (field.data[i] >> 4 > 9 || (field.data[i] & 15) > (field.data[i] >> 4 ? 9 : 0))
            return false;
    return distance(load_u32(field.data + 4), EQUATOR) <= 90U * DEGREE &&
           distance(load_u32(field.data + 8), EQUATOR) <= 180U * DEGREE;
}

const struct field_codec codec_location = {parse_location, print_location, false, is_location};
