# Starts when your application reports the event signed_up to /v1/events.
trigger: { event: signed_up }
once: true

steps:
  - send: welcome
    channels: [email]
  - wait: 2 days
  - stop_unless: customer.has_ordered != true
  - send: welcome
    channels: [push]
