max_streak: 3
min_gap: 2
phased: true
no_home: {Oslo: [1, 2], Bodo: [7]}  # a ground has been closed
shared_venue: [[Molde, Trondheim]]
fixed:
  - {round: 1, home: Bergen, away: Oslo}
dates: [2027-03-06, 2027-03-13, 2027-03-20, 2027-03-27, 2027-04-03, 2027-04-10, 2027-04-17, 2027-04-24, 2027-05-01, 2027-05-08]
