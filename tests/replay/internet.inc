# A root, two top levels, and the delegations that most scenarios use.
start 10.0.0.1
server 10.0.0.1
  zone .
  com. 86400 NS ns.com.
  ns.com. 86400 A 10.0.1.1
  net. 86400 NS ns.net.
  ns.net. 86400 A 10.0.2.1
server 10.0.1.1
  zone com.
  one.com. NS ns.one.com.
  ns.one.com. A 10.1.0.1
  two.com. NS a.two.com.
  two.com. NS b.two.com.
  a.two.com. A 10.2.0.1
  b.two.com. A 10.2.0.2
  glueless.com. NS ns.host.net.
server 10.0.2.1
  zone net.
  host.net. NS dns.host.net.
  dns.host.net. A 10.3.0.1
server 10.3.0.1
  zone host.net.
  ns.host.net. A 10.4.0.1
  cdn.host.net. A 192.0.2.99
server 10.4.0.1
  zone glueless.com.
  www.glueless.com. A 192.0.2.4
server 10.1.0.1
  zone one.com.
  www.one.com. 300 A 192.0.2.1
  mail.one.com. 300 A 192.0.2.25
  a.b.c.one.com. A 192.0.2.3
  alias.one.com. CNAME www.one.com.
  far.one.com. CNAME cdn.host.net.
  gone.one.com. CNAME nothing.one.com.
# The first of two.com's servers is tried first only by chance, so tests break each in turn.
server 10.2.0.1
  zone two.com.
  *.two.com. A 192.0.2.2
server 10.2.0.2
  zone two.com.
  *.two.com. A 192.0.2.2
