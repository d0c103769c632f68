# Starts each year for people who have a birthday such as 1990-03-21, at nine in their own time zone.
trigger: { date: birthday, yearly: true, at: "09:00" }

steps:
  - send: birthday
    channels: [email]
