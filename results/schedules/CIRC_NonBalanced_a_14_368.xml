<?xml version="1.0" encoding="UTF-8"?>
<Solution>
  <!-- ttpbench format 1 -->
  <MetaData>
    <SolutionName>CIRC_NonBalanced_a_14_368</SolutionName>
    <InstanceName>CIRC_NonBalanced_a_14</InstanceName>
    <ObjectiveValue infeasibility="0" objective="368" />
  </MetaData>
  <Games>
    <ScheduledMatch away="9" home="1" slot="0" />
    <ScheduledMatch away="11" home="2" slot="0" />
    <ScheduledMatch away="3" home="4" slot="0" />
    <ScheduledMatch away="0" home="5" slot="0" />
    <ScheduledMatch away="10" home="6" slot="0" />
    <ScheduledMatch away="12" home="8" slot="0" />
    <ScheduledMatch away="7" home="13" slot="0" />
    <ScheduledMatch away="7" home="1" slot="1" />
    <ScheduledMatch away="9" home="2" slot="1" />
    <ScheduledMatch away="11" home="3" slot="1" />
    <ScheduledMatch away="0" home="4" slot="1" />
    <ScheduledMatch away="10" home="5" slot="1" />
    <ScheduledMatch away="12" home="6" slot="1" />
    <ScheduledMatch away="8" home="13" slot="1" />
    <ScheduledMatch away="13" home="0" slot="2" />
    <ScheduledMatch away="8" home="1" slot="2" />
    <ScheduledMatch away="4" home="2" slot="2" />
    <ScheduledMatch away="10" home="3" slot="2" />
    <ScheduledMatch away="11" home="5" slot="2" />
    <ScheduledMatch away="9" home="6" slot="2" />
    <ScheduledMatch away="12" home="7" slot="2" />
    <ScheduledMatch away="2" home="0" slot="3" />
    <ScheduledMatch away="8" home="4" slot="3" />
    <ScheduledMatch away="5" home="9" slot="3" />
    <ScheduledMatch away="7" home="10" slot="3" />
    <ScheduledMatch away="6" home="11" slot="3" />
    <ScheduledMatch away="1" home="12" slot="3" />
    <ScheduledMatch away="3" home="13" slot="3" />
    <ScheduledMatch away="6" home="0" slot="4" />
    <ScheduledMatch away="3" home="1" slot="4" />
    <ScheduledMatch away="10" home="8" slot="4" />
    <ScheduledMatch away="4" home="9" slot="4" />
    <ScheduledMatch away="7" home="11" slot="4" />
    <ScheduledMatch away="5" home="12" slot="4" />
    <ScheduledMatch away="2" home="13" slot="4" />
    <ScheduledMatch away="2" home="1" slot="5" />
    <ScheduledMatch away="6" home="3" slot="5" />
    <ScheduledMatch away="0" home="8" slot="5" />
    <ScheduledMatch away="7" home="9" slot="5" />
    <ScheduledMatch away="4" home="10" slot="5" />
    <ScheduledMatch away="11" home="12" slot="5" />
    <ScheduledMatch away="5" home="13" slot="5" />
    <ScheduledMatch away="13" home="1" slot="6" />
    <ScheduledMatch away="12" home="2" slot="6" />
    <ScheduledMatch away="3" home="5" slot="6" />
    <ScheduledMatch away="4" home="6" slot="6" />
    <ScheduledMatch away="0" home="7" slot="6" />
    <ScheduledMatch away="9" home="8" slot="6" />
    <ScheduledMatch away="10" home="11" slot="6" />
    <ScheduledMatch away="12" home="3" slot="7" />
    <ScheduledMatch away="7" home="4" slot="7" />
    <ScheduledMatch away="8" home="5" slot="7" />
    <ScheduledMatch away="1" home="6" slot="7" />
    <ScheduledMatch away="0" home="9" slot="7" />
    <ScheduledMatch away="2" home="10" slot="7" />
    <ScheduledMatch away="11" home="13" slot="7" />
    <ScheduledMatch away="11" home="0" slot="8" />
    <ScheduledMatch away="7" home="3" slot="8" />
    <ScheduledMatch away="12" home="4" slot="8" />
    <ScheduledMatch away="1" home="5" slot="8" />
    <ScheduledMatch away="13" home="6" slot="8" />
    <ScheduledMatch away="2" home="8" slot="8" />
    <ScheduledMatch away="9" home="10" slot="8" />
    <ScheduledMatch away="3" home="0" slot="9" />
    <ScheduledMatch away="11" home="1" slot="9" />
    <ScheduledMatch away="7" home="2" slot="9" />
    <ScheduledMatch away="5" home="4" slot="9" />
    <ScheduledMatch away="6" home="8" slot="9" />
    <ScheduledMatch away="13" home="9" slot="9" />
    <ScheduledMatch away="10" home="12" slot="9" />
    <ScheduledMatch away="10" home="0" slot="10" />
    <ScheduledMatch away="4" home="1" slot="10" />
    <ScheduledMatch away="2" home="5" slot="10" />
    <ScheduledMatch away="6" home="7" slot="10" />
    <ScheduledMatch away="3" home="9" slot="10" />
    <ScheduledMatch away="8" home="11" slot="10" />
    <ScheduledMatch away="12" home="13" slot="10" />
    <ScheduledMatch away="0" home="1" slot="11" />
    <ScheduledMatch away="7" home="5" slot="11" />
    <ScheduledMatch away="2" home="6" slot="11" />
    <ScheduledMatch away="3" home="8" slot="11" />
    <ScheduledMatch away="4" home="11" slot="11" />
    <ScheduledMatch away="9" home="12" slot="11" />
    <ScheduledMatch away="10" home="13" slot="11" />
    <ScheduledMatch away="12" home="0" slot="12" />
    <ScheduledMatch away="2" home="3" slot="12" />
    <ScheduledMatch away="6" home="5" slot="12" />
    <ScheduledMatch away="7" home="8" slot="12" />
    <ScheduledMatch away="11" home="9" slot="12" />
    <ScheduledMatch away="1" home="10" slot="12" />
    <ScheduledMatch away="4" home="13" slot="12" />
  </Games>
</Solution>
