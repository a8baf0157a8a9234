# yaml-language-server: $schema=../etc/zone.schema.json
# A homelab's zone. Edit it, run `hearth check`, and send hearth SIGHUP.
# The SOA record and its serial are made for you.

zone: home.arpa # the domain that is set aside for home networks (RFC 8375)
ttl: 1h

records:
  # "@" is home.arpa itself.
  "@":
    NS: ns1
    MX: 10 mail

  # A bare address is an A or AAAA record, and gets its PTR record too.
  router: 192.168.1.1
  ns1: [192.168.1.2, "fd00::2"] # the machine that runs hearth
  nas: [192.168.1.10, "fd00::10"]
  proxmox: 192.168.1.20
  printer: 192.168.1.30

  # Any other record names its type.
  mail: {A: 192.168.1.25, ttl: 5m}
  www: {CNAME: nas}
  _smb._tcp: {SRV: 0 0 445 nas}

  # Every name under apps.home.arpa goes to the reverse proxy on the NAS.
  "*.apps": {CNAME: nas}

  # A name outside the zone ends in a dot.
  docs: {CNAME: example.github.io.}
