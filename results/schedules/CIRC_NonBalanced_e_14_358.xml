<?xml version="1.0" encoding="UTF-8"?>
<Solution>
  <!-- ttpbench format 1 -->
  <MetaData>
    <SolutionName>CIRC_NonBalanced_e_14_358</SolutionName>
    <InstanceName>CIRC_NonBalanced_e_14</InstanceName>
    <ObjectiveValue infeasibility="0" objective="358" />
  </MetaData>
  <Games>
    <ScheduledMatch away="3" home="4" slot="0" />
    <ScheduledMatch away="13" home="5" slot="0" />
    <ScheduledMatch away="2" home="7" slot="0" />
    <ScheduledMatch away="6" home="8" slot="0" />
    <ScheduledMatch away="10" home="9" slot="0" />
    <ScheduledMatch away="0" home="11" slot="0" />
    <ScheduledMatch away="1" home="12" slot="0" />
    <ScheduledMatch away="12" home="4" slot="1" />
    <ScheduledMatch away="3" home="5" slot="1" />
    <ScheduledMatch away="13" home="6" slot="1" />
    <ScheduledMatch away="0" home="7" slot="1" />
    <ScheduledMatch away="10" home="8" slot="1" />
    <ScheduledMatch away="2" home="9" slot="1" />
    <ScheduledMatch away="1" home="11" slot="1" />
    <ScheduledMatch away="13" home="3" slot="2" />
    <ScheduledMatch away="12" home="5" slot="2" />
    <ScheduledMatch away="4" home="6" slot="2" />
    <ScheduledMatch away="7" home="8" slot="2" />
    <ScheduledMatch away="0" home="9" slot="2" />
    <ScheduledMatch away="1" home="10" slot="2" />
    <ScheduledMatch away="2" home="11" slot="2" />
    <ScheduledMatch away="10" home="0" slot="3" />
    <ScheduledMatch away="4" home="1" slot="3" />
    <ScheduledMatch away="8" home="2" slot="3" />
    <ScheduledMatch away="11" home="3" slot="3" />
    <ScheduledMatch away="5" home="6" slot="3" />
    <ScheduledMatch away="12" home="7" slot="3" />
    <ScheduledMatch away="9" home="13" slot="3" />
    <ScheduledMatch away="8" home="0" slot="4" />
    <ScheduledMatch away="1" home="2" slot="4" />
    <ScheduledMatch away="10" home="3" slot="4" />
    <ScheduledMatch away="11" home="5" slot="4" />
    <ScheduledMatch away="6" home="7" slot="4" />
    <ScheduledMatch away="9" home="12" slot="4" />
    <ScheduledMatch away="4" home="13" slot="4" />
    <ScheduledMatch away="3" home="1" slot="5" />
    <ScheduledMatch away="10" home="2" slot="5" />
    <ScheduledMatch away="5" home="4" slot="5" />
    <ScheduledMatch away="11" home="6" slot="5" />
    <ScheduledMatch away="7" home="9" slot="5" />
    <ScheduledMatch away="0" home="12" slot="5" />
    <ScheduledMatch away="8" home="13" slot="5" />
    <ScheduledMatch away="13" home="0" slot="6" />
    <ScheduledMatch away="1" home="5" slot="6" />
    <ScheduledMatch away="2" home="6" slot="6" />
    <ScheduledMatch away="9" home="8" slot="6" />
    <ScheduledMatch away="7" home="10" slot="6" />
    <ScheduledMatch away="4" home="11" slot="6" />
    <ScheduledMatch away="3" home="12" slot="6" />
    <ScheduledMatch away="3" home="0" slot="7" />
    <ScheduledMatch away="2" home="5" slot="7" />
    <ScheduledMatch away="1" home="6" slot="7" />
    <ScheduledMatch away="12" home="8" slot="7" />
    <ScheduledMatch away="4" home="9" slot="7" />
    <ScheduledMatch away="10" home="11" slot="7" />
    <ScheduledMatch away="7" home="13" slot="7" />
    <ScheduledMatch away="6" home="0" slot="8" />
    <ScheduledMatch away="2" home="3" slot="8" />
    <ScheduledMatch away="8" home="4" slot="8" />
    <ScheduledMatch away="1" home="7" slot="8" />
    <ScheduledMatch away="11" home="9" slot="8" />
    <ScheduledMatch away="5" home="10" slot="8" />
    <ScheduledMatch away="13" home="12" slot="8" />
    <ScheduledMatch away="0" home="1" slot="9" />
    <ScheduledMatch away="4" home="2" slot="9" />
    <ScheduledMatch away="8" home="3" slot="9" />
    <ScheduledMatch away="11" home="7" slot="9" />
    <ScheduledMatch away="5" home="9" slot="9" />
    <ScheduledMatch away="6" home="12" slot="9" />
    <ScheduledMatch away="10" home="13" slot="9" />
    <ScheduledMatch away="10" home="4" slot="10" />
    <ScheduledMatch away="0" home="5" slot="10" />
    <ScheduledMatch away="9" home="6" slot="10" />
    <ScheduledMatch away="3" home="7" slot="10" />
    <ScheduledMatch away="11" home="8" slot="10" />
    <ScheduledMatch away="2" home="12" slot="10" />
    <ScheduledMatch away="1" home="13" slot="10" />
    <ScheduledMatch away="0" home="4" slot="11" />
    <ScheduledMatch away="7" home="5" slot="11" />
    <ScheduledMatch away="10" home="6" slot="11" />
    <ScheduledMatch away="1" home="8" slot="11" />
    <ScheduledMatch away="3" home="9" slot="11" />
    <ScheduledMatch away="12" home="11" slot="11" />
    <ScheduledMatch away="2" home="13" slot="11" />
    <ScheduledMatch away="2" home="0" slot="12" />
    <ScheduledMatch away="7" home="4" slot="12" />
    <ScheduledMatch away="8" home="5" slot="12" />
    <ScheduledMatch away="3" home="6" slot="12" />
    <ScheduledMatch away="1" home="9" slot="12" />
    <ScheduledMatch away="12" home="10" slot="12" />
    <ScheduledMatch away="13" home="11" slot="12" />
  </Games>
</Solution>
