block:
  lists: http://127.0.0.1:8099/ads.txt
keys:
  k:
    secret: YSBzZWNyZXQgdGhhdCBpcyBvbmx5IGZvciBhIHRlc3Q=
listen: 127.0.0.1:53
resolver:
  forward: 127.0.0.1:9
state: state
zones:
- zones
- name: home.arpa
  transfer:
    key: k
  update:
    key: k
- name: example.org
  transfer:
    key: k
  update:
    key: k
- name: 1.168.192.in-addr.arpa
  transfer:
    key: k
- name: copy.example
  primary: 127.0.0.2
  transfer:
    key: k
