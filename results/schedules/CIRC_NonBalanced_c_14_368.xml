<?xml version="1.0" encoding="UTF-8"?>
<Solution>
  <!-- ttpbench format 1 -->
  <MetaData>
    <SolutionName>CIRC_NonBalanced_c_14_368</SolutionName>
    <InstanceName>CIRC_NonBalanced_c_14</InstanceName>
    <ObjectiveValue infeasibility="0" objective="368" />
  </MetaData>
  <Games>
    <ScheduledMatch away="1" home="2" slot="0" />
    <ScheduledMatch away="0" home="3" slot="0" />
    <ScheduledMatch away="5" home="6" slot="0" />
    <ScheduledMatch away="13" home="7" slot="0" />
    <ScheduledMatch away="4" home="9" slot="0" />
    <ScheduledMatch away="8" home="10" slot="0" />
    <ScheduledMatch away="11" home="12" slot="0" />
    <ScheduledMatch away="3" home="1" slot="1" />
    <ScheduledMatch away="0" home="2" slot="1" />
    <ScheduledMatch away="13" home="6" slot="1" />
    <ScheduledMatch away="5" home="7" slot="1" />
    <ScheduledMatch away="4" home="10" slot="1" />
    <ScheduledMatch away="9" home="11" slot="1" />
    <ScheduledMatch away="8" home="12" slot="1" />
    <ScheduledMatch away="8" home="0" slot="2" />
    <ScheduledMatch away="3" home="2" slot="2" />
    <ScheduledMatch away="13" home="5" slot="2" />
    <ScheduledMatch away="6" home="7" slot="2" />
    <ScheduledMatch away="1" home="10" slot="2" />
    <ScheduledMatch away="4" home="11" slot="2" />
    <ScheduledMatch away="9" home="12" slot="2" />
    <ScheduledMatch away="10" home="3" slot="3" />
    <ScheduledMatch away="7" home="4" slot="3" />
    <ScheduledMatch away="12" home="5" slot="3" />
    <ScheduledMatch away="1" home="8" slot="3" />
    <ScheduledMatch away="6" home="9" slot="3" />
    <ScheduledMatch away="0" home="11" slot="3" />
    <ScheduledMatch away="2" home="13" slot="3" />
    <ScheduledMatch away="10" home="2" slot="4" />
    <ScheduledMatch away="5" home="3" slot="4" />
    <ScheduledMatch away="12" home="4" slot="4" />
    <ScheduledMatch away="1" home="6" slot="4" />
    <ScheduledMatch away="0" home="7" slot="4" />
    <ScheduledMatch away="11" home="8" slot="4" />
    <ScheduledMatch away="13" home="9" slot="4" />
    <ScheduledMatch away="5" home="1" slot="5" />
    <ScheduledMatch away="12" home="2" slot="5" />
    <ScheduledMatch away="0" home="4" slot="5" />
    <ScheduledMatch away="13" home="8" slot="5" />
    <ScheduledMatch away="3" home="9" slot="5" />
    <ScheduledMatch away="7" home="10" slot="5" />
    <ScheduledMatch away="6" home="11" slot="5" />
    <ScheduledMatch away="5" home="0" slot="6" />
    <ScheduledMatch away="4" home="1" slot="6" />
    <ScheduledMatch away="9" home="2" slot="6" />
    <ScheduledMatch away="8" home="7" slot="6" />
    <ScheduledMatch away="13" home="10" slot="6" />
    <ScheduledMatch away="3" home="11" slot="6" />
    <ScheduledMatch away="6" home="12" slot="6" />
    <ScheduledMatch away="9" home="1" slot="7" />
    <ScheduledMatch away="8" home="4" slot="7" />
    <ScheduledMatch away="2" home="5" slot="7" />
    <ScheduledMatch away="10" home="6" slot="7" />
    <ScheduledMatch away="11" home="7" slot="7" />
    <ScheduledMatch away="3" home="12" slot="7" />
    <ScheduledMatch away="0" home="13" slot="7" />
    <ScheduledMatch away="1" home="0" slot="8" />
    <ScheduledMatch away="6" home="3" slot="8" />
    <ScheduledMatch away="13" home="4" slot="8" />
    <ScheduledMatch away="11" home="5" slot="8" />
    <ScheduledMatch away="2" home="8" slot="8" />
    <ScheduledMatch away="9" home="10" slot="8" />
    <ScheduledMatch away="7" home="12" slot="8" />
    <ScheduledMatch away="6" home="0" slot="9" />
    <ScheduledMatch away="7" home="1" slot="9" />
    <ScheduledMatch away="11" home="2" slot="9" />
    <ScheduledMatch away="13" home="3" slot="9" />
    <ScheduledMatch away="4" home="5" slot="9" />
    <ScheduledMatch away="8" home="9" slot="9" />
    <ScheduledMatch away="12" home="10" slot="9" />
    <ScheduledMatch away="13" home="1" slot="10" />
    <ScheduledMatch away="7" home="2" slot="10" />
    <ScheduledMatch away="6" home="4" slot="10" />
    <ScheduledMatch away="3" home="8" slot="10" />
    <ScheduledMatch away="5" home="9" slot="10" />
    <ScheduledMatch away="10" home="11" slot="10" />
    <ScheduledMatch away="0" home="12" slot="10" />
    <ScheduledMatch away="2" home="4" slot="11" />
    <ScheduledMatch away="8" home="6" slot="11" />
    <ScheduledMatch away="3" home="7" slot="11" />
    <ScheduledMatch away="0" home="9" slot="11" />
    <ScheduledMatch away="5" home="10" slot="11" />
    <ScheduledMatch away="1" home="12" slot="11" />
    <ScheduledMatch away="11" home="13" slot="11" />
    <ScheduledMatch away="3" home="4" slot="12" />
    <ScheduledMatch away="2" home="6" slot="12" />
    <ScheduledMatch away="9" home="7" slot="12" />
    <ScheduledMatch away="5" home="8" slot="12" />
    <ScheduledMatch away="0" home="10" slot="12" />
    <ScheduledMatch away="1" home="11" slot="12" />
    <ScheduledMatch away="13" home="12" slot="12" />
  </Games>
</Solution>
