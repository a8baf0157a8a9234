# yaml-language-server: $schema=hearth.schema.json
# hearth's settings. Each is optional, so most are comments here. Add yours at the end, each
# top-level key once. Relative paths start at this file's folder. SIGHUP reads the file again.

# Addresses to answer on, each with an optional port: 192.168.1.2, 127.0.0.1:2053, "[::1]:2053".
# listen: [0.0.0.0, "::"]

# Zone files, or folders of them.
# zones:
#   - zones

# Threads that answer UDP, for each address.
workers: auto

# Whom to become once the ports are bound. Unset, hearth stays as it was started.
# user: hearth

# An address for the status page, /metrics and /healthz. Unset, there is none.
# http: 127.0.0.1:8053

# true: reload whenever this file, a zone or a list is saved.
# watch: false

# resolver:
#   enabled: true           # false: names outside your zones are refused
#   allow: [private]        # who may resolve outside names; everybody else gets your zones only
#   start: [192.168.1.1]    # where resolving starts, if not at the root servers
#   forward: ["tls://9.9.9.9#dns.quad9.net"]    # or ask another resolver
#   domains: {corp.example: 10.0.0.1}           # domains with servers of their own

# cache: {size: 32MiB, persist: true}

# log: {level: info, queries: false}

# Names to block, from files or URLs.
# block:
#   lists: [ads.txt, {from: "https://example.org/hosts", match: exact}]

# Serve the names that a DHCP server has handed out.
# hosts:
#   - {file: /var/lib/misc/dnsmasq.leases, zone: home.arpa}
