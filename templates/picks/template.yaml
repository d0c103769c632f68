description: Recommends up to three teas from collections/teas.csv, and skips people who have no shop nearby
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "{% include 'picks' %}{{ picks.first.name }} has come to {{ customer.city }}"
  preheader: "Fresh on the shelf, and ready to taste."
  inline_css: true

sms:
  body: >-
    {% include "picks" %}Juniper & Pine: {{ picks.first.name }} has come to our {{ customer.city }} shop.
    {{ snippets.shop_url }}/teas/{{ picks.first.sku }} Reply STOP to opt out.

push:
  title: "{% include 'picks' %}{{ picks.first.name }} has come to {{ customer.city }}"
  body: "Fresh on the shelf, and ready to taste."
  url: "{{ snippets.shop_url }}/teas"
