# One email for all the teas that come back within an hour. Your application reports restocked for each person who asked.
trigger: { event: restocked }

steps:
  - digest: { for: 1 hour }
  - send: back-in-stock
    channels: [email]
