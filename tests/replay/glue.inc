# The server of hosted.com is known by the glue for host.net, whose own zone is left open.
include internet.inc
server 10.0.1.1
  on hosted.com. NOERROR
  authority hosted.com. NS dns.host.net.
replace 10.3.0.1
  zone hosted.com.
  www.hosted.com. A 192.0.2.6
  zone host.net.
