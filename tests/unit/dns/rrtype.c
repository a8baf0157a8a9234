#include "dns/rrtype.h"

#include "../support/unit.h"

TEST(the_table_of_types_keeps_its_own_rules)
{
    for (size_t i = 0; rrtype_at(i); i++) {
        const struct rrtype *type = rrtype_at(i);
        bool compressed = false;
        for (const struct field *field = type->fields; field->kind; field++)
            compressed |= field->kind == FIELD_NAME_COMPRESSED;
        ck_assert_ptr_eq(rrtype_find(type->code), type);
        ck_assert_int_eq(compressed, rrtype_has(type->code, RRTYPE_COMPRESSED));
        ck_assert(!compressed || type->code <= TYPE_MX);
    }
}
