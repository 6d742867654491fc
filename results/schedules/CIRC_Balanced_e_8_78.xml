<?xml version="1.0" encoding="UTF-8"?>
<Solution>
  <!-- ttpbench format 1 -->
  <MetaData>
    <SolutionName>CIRC_Balanced_e_8_78</SolutionName>
    <InstanceName>CIRC_Balanced_e_8</InstanceName>
    <ObjectiveValue infeasibility="0" objective="78" />
  </MetaData>
  <Games>
    <ScheduledMatch away="1" home="0" slot="0" />
    <ScheduledMatch away="3" home="2" slot="0" />
    <ScheduledMatch away="5" home="4" slot="0" />
    <ScheduledMatch away="7" home="6" slot="0" />
    <ScheduledMatch away="6" home="0" slot="1" />
    <ScheduledMatch away="5" home="3" slot="1" />
    <ScheduledMatch away="2" home="4" slot="1" />
    <ScheduledMatch away="1" home="7" slot="1" />
    <ScheduledMatch away="6" home="1" slot="2" />
    <ScheduledMatch away="4" home="3" slot="2" />
    <ScheduledMatch away="2" home="5" slot="2" />
    <ScheduledMatch away="0" home="7" slot="2" />
    <ScheduledMatch away="6" home="2" slot="3" />
    <ScheduledMatch away="1" home="3" slot="3" />
    <ScheduledMatch away="0" home="4" slot="3" />
    <ScheduledMatch away="7" home="5" slot="3" />
    <ScheduledMatch away="1" home="2" slot="4" />
    <ScheduledMatch away="7" home="4" slot="4" />
    <ScheduledMatch away="0" home="5" slot="4" />
    <ScheduledMatch away="3" home="6" slot="4" />
    <ScheduledMatch away="3" home="0" slot="5" />
    <ScheduledMatch away="5" home="1" slot="5" />
    <ScheduledMatch away="7" home="2" slot="5" />
    <ScheduledMatch away="4" home="6" slot="5" />
    <ScheduledMatch away="2" home="0" slot="6" />
    <ScheduledMatch away="4" home="1" slot="6" />
    <ScheduledMatch away="5" home="6" slot="6" />
    <ScheduledMatch away="3" home="7" slot="6" />
  </Games>
</Solution>
