// The schedule's page: the whole forecast, then the hours in which the docks work.

whenSized(byId("outlook"), () => {
  drawScheduleOutlook(byId("outlook"), DATA);
  if (byId("work")) drawScheduleSorties(byId("work"), DATA);
});
