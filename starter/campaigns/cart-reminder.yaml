# Reminds someone who leaves a cart. Your application reports cart_updated and purchased to /v1/events.
trigger: { event: cart_updated }
# Each change to a cart starts a journey, and ends the one before.
exit:
  - { event: cart_updated, if: awaited.cart == event.cart }
  - { event: purchased, if: awaited.cart == event.cart }
goal: { event: purchased, within: 7 days, value: total }

steps:
  - wait: 4 hours
  - send: cart-reminder
    channels: [push, email]
    fallback: true
