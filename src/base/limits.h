/* Every limit of hearth, with its reason. docs/limits.md lists them for users. They are constants,
 * which any thread may read. */
#pragma once

enum {
    /* Files. Reading stops as soon as one of these is passed. */
    LIMIT_FILE_BYTES = 1 << 30,     /* offsets into a file and its zone stay within 32 bits */
    LIMIT_YAML_DEPTH = 32,          /* libyaml's cost for each token grows with the depth */
    LIMIT_ALIAS_FACTOR = 10,        /* aliases may multiply a file's nodes by this... */
    LIMIT_ALIAS_ALLOWANCE = 100000, /* ...and add this many, so that small files are free */
    LIMIT_INCLUDE_DEPTH = 10,       /* which also ends a file that includes itself */
    LIMIT_INCLUDED_FILES = 1000,    /* in all, or ten short files could include a billion */
    LIMIT_SPLIT_FILES = 65000,      /* of one octoDNS zone; a record names its file in 16 bits */
    LIMIT_INCLUDED_YAML_BYTES = 16 << 20, /* what is included cannot be read piece by piece */
    LIMIT_GENERATED = 1 << 20,        /* records from $GENERATE in one zone: sixteen /16 networks */
    LIMIT_DOWNLOAD_BYTES = 128 << 20, /* a block list of some five million names */
    /* These four bound the time that one list's patterns take for a query. */
    LIMIT_PATTERN_BYTES = 1024,
    LIMIT_PATTERNS_PER_KEY = 16, /* a name has at most 250 keys */
    LIMIT_UNKEYED_PATTERNS =
        1000, /* regular expressions among them; each is tried for every query */
    LIMIT_REGEX_STEPS = 2000,
    LIMIT_LEASES = 65536, /* in one file; each change rebuilds all their records */
    /* Each name of a container or a router has a label in its zone, and a zone has room for 32,767.
     */
    LIMIT_SERVICE_NAMES = 16384,
    /* Docker lists about 3 KiB for each container. */
    LIMIT_LISTING_BYTES = 32 << 20,
    LIMIT_DIAGNOSTICS = 1000,  /* beyond this the file is not a zone with mistakes in it */
    LIMIT_RRSET_BYTES = 65000, /* a record set has to fit one message, with its question */

    /* Messages. */
    LIMIT_EDNS_BYTES = 1232,  /* the largest UDP payload that IPv6 never fragments */
    LIMIT_QUERY_BYTES = 1472, /* a UDP query that fills an Ethernet frame */
    LIMIT_QUESTIONS = 16,     /* in one query that is split; each may start a resolution */
    LIMIT_CNAME_LINKS = 16,   /* above every other resolver's, so their chains work here */

    /* Resolution: what one client query may cost. */
    LIMIT_UPSTREAM_QUERIES = 100,
    LIMIT_GLUELESS_NAMES = 5, /* at one cut, or a referral could aim us at a victim */
    LIMIT_GLUELESS_DEPTH = 7,
    LIMIT_GLUELESS_LOOKUPS = 48, /* in all, as names that need each other cost no queries */
    LIMIT_MINIMISED_STEPS = 10,  /* RFC 9156 */
    LIMIT_CUT_NAMES = 20,        /* name servers kept from one referral; the root has 13 */
    LIMIT_CUT_ADDRESSES = 32,    /* the root has 26 */
    LIMIT_OPEN_QUERIES = 4,      /* for one question at one cut, racing or repeated */
    LIMIT_ORPHAN_QUERIES = 256,  /* left open only to measure their servers; each holds a socket */
    LIMIT_STREAM_TRIES = 3,
    LIMIT_FIRST_TIMEOUT_MS = 400,
    LIMIT_MIN_TIMEOUT_MS = 100,   /* a near server still has its slow moments */
    LIMIT_MAX_TIMEOUT_MS = 1600,  /* a late reply still counts, so waiting longer gains nothing */
    LIMIT_DEADLINE_MS = 9900,     /* the reply leaves within ten seconds */
    LIMIT_PENDING_QUERIES = 1024, /* each may hold sockets */
    LIMIT_DOMAINS = 256,          /* each query is held against all of them */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    LIMIT_KNOWN_SERVERS = 64, /* a fuzzer makes a resolver for each input, and can then fill it */
#else
    LIMIT_KNOWN_SERVERS = 4096, /* round trips remembered; a power of two */
#endif

    /* DNSSEC. */
    LIMIT_SIGNATURE_CHECKS = 32, /* for one answer; and as many DS digests */
    LIMIT_KEYS = 32,             /* in a DNSKEY or DS set; an algorithm rollover needs about six */
    LIMIT_PROOFS = 8,            /* NSEC or NSEC3 records for one link; three are enough */
    LIMIT_NSEC3_HASHES = 128,    /* for one answer; an ip6.arpa name may need 34 */
    LIMIT_BOGUS_REPLIES = 3,     /* then the fault is the zone's, not one server's */
    LIMIT_BOGUS_TTL = 60,
    LIMIT_NSEC3_ITERATIONS = 50, /* RFC 9276; each costs a hash for every label */

    /* The cache. */
    LIMIT_TTL = 86400,         /* a wrong answer is gone in a day */
    LIMIT_NEGATIVE_TTL = 3600, /* a new name is seen in an hour */
    LIMIT_FAILURE_TTL = 5,
    LIMIT_STALE_AFTER_MS = 1800, /* just before most clients give up (RFC 8767) */
    LIMIT_STALE_TTL = 30,
    LIMIT_OPTIMISTIC_TTL = 5,  /* the fresh answer is on its way */
    LIMIT_TYPES_PER_NAME = 32, /* they share a hash chain, which clients must not lengthen */

    /* Transfers. */
    LIMIT_TRANSFERS = 16,             /* outgoing at once; each holds a version of its zone */
    LIMIT_REVERSE_ZONES = 256,        /* that a catalog gets for automatic PTRs */
    LIMIT_FOLLOWERS = 64,             /* whose state is remembered */
    LIMIT_FORWARDED_UPDATES = 64,     /* at once; each has a socket */
    LIMIT_TRANSFER_BYTES = 512 << 20, /* incoming, as it takes memory: some four million records */
    LIMIT_HISTORY_BYTES = 256 << 10,  /* of changes kept for a zone; beyond it AXFR is as good */

    /* Clients. */
    LIMIT_WORKERS = 64,
    LIMIT_AUTO_WORKERS = 4,   /* more than a home network can keep busy */
    LIMIT_DEFAULT_RATE = 100, /* UDP replies a second to an outside network: 1 Mbit/s at most */
    LIMIT_RATE_SLOTS = 16384, /* networks that are counted apart */
    LIMIT_TCP_IDLE_SECONDS = 10,
    LIMIT_TCP_CLIENTS = 512,           /* the one idle for longest makes room for a new one */
    LIMIT_TCP_PIPELINE = 128,          /* queries of one connection that wait for the resolver */
    LIMIT_TCP_BACKLOG_BYTES = 1 << 16, /* unsent replies; then the client is no longer read */
    LIMIT_TLS_IDLE_SECONDS = 60,       /* a new connection costs a phone a handshake */
    LIMIT_HANDSHAKE_SECONDS = 5,
    LIMIT_HTTP2_STREAMS = 100,        /* at once on a connection; RFC 9113 advises no fewer */
    LIMIT_HTTP2_RESETS = 200,         /* in ten seconds; each frees a stream for more work */
    LIMIT_HTTP2_HELD_BYTES = 1 << 18, /* of a connection's unanswered requests */
    LIMIT_HTTP_CLIENTS = 64,          /* the oldest makes room for a new one */
    LIMIT_HTTP_SECONDS = 15,          /* for a whole connection; an explanation may take ten */
    LIMIT_HTTP_REQUEST_BYTES = 16384,
    LIMIT_DEFAULT_RECENT = 2000,
    LIMIT_RECENT_QUERIES = 100000,  /* each takes 400 bytes, and the event loop searches them all */
    LIMIT_NEIGHBOURS = 4096,        /* addresses whose MAC address is remembered */
    LIMIT_NEIGHBOUR_WAIT_MS = 1500, /* the kernel asks a second time after one second */
    LIMIT_LOG_BACKLOG_BYTES = 1 << 20, /* unwritten log; then lines are dropped and counted */
};
