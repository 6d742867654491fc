<?xml version="1.0" encoding="UTF-8"?>
<Solution>
  <!-- ttpbench format 1 -->
  <MetaData>
    <SolutionName>CIRC10_Mirrored_272</SolutionName>
    <InstanceName>CIRC10_Mirrored</InstanceName>
    <ObjectiveValue infeasibility="0" objective="272" />
  </MetaData>
  <Games>
    <ScheduledMatch away="0" home="1" slot="0" />
    <ScheduledMatch away="2" home="4" slot="0" />
    <ScheduledMatch away="6" home="7" slot="0" />
    <ScheduledMatch away="5" home="8" slot="0" />
    <ScheduledMatch away="3" home="9" slot="0" />
    <ScheduledMatch away="9" home="0" slot="1" />
    <ScheduledMatch away="2" home="3" slot="1" />
    <ScheduledMatch away="1" home="4" slot="1" />
    <ScheduledMatch away="5" home="7" slot="1" />
    <ScheduledMatch away="6" home="8" slot="1" />
    <ScheduledMatch away="8" home="0" slot="2" />
    <ScheduledMatch away="9" home="1" slot="2" />
    <ScheduledMatch away="2" home="5" slot="2" />
    <ScheduledMatch away="3" home="6" slot="2" />
    <ScheduledMatch away="4" home="7" slot="2" />
    <ScheduledMatch away="7" home="0" slot="3" />
    <ScheduledMatch away="8" home="1" slot="3" />
    <ScheduledMatch away="9" home="2" slot="3" />
    <ScheduledMatch away="3" home="5" slot="3" />
    <ScheduledMatch away="4" home="6" slot="3" />
    <ScheduledMatch away="7" home="1" slot="4" />
    <ScheduledMatch away="0" home="2" slot="4" />
    <ScheduledMatch away="3" home="4" slot="4" />
    <ScheduledMatch away="5" home="6" slot="4" />
    <ScheduledMatch away="8" home="9" slot="4" />
    <ScheduledMatch away="1" home="2" slot="5" />
    <ScheduledMatch away="0" home="3" slot="5" />
    <ScheduledMatch away="4" home="5" slot="5" />
    <ScheduledMatch away="7" home="8" slot="5" />
    <ScheduledMatch away="6" home="9" slot="5" />
    <ScheduledMatch away="6" home="1" slot="6" />
    <ScheduledMatch away="0" home="4" slot="6" />
    <ScheduledMatch away="3" home="7" slot="6" />
    <ScheduledMatch away="2" home="8" slot="6" />
    <ScheduledMatch away="5" home="9" slot="6" />
    <ScheduledMatch away="6" home="0" slot="7" />
    <ScheduledMatch away="5" home="1" slot="7" />
    <ScheduledMatch away="9" home="4" slot="7" />
    <ScheduledMatch away="2" home="7" slot="7" />
    <ScheduledMatch away="3" home="8" slot="7" />
    <ScheduledMatch away="5" home="0" slot="8" />
    <ScheduledMatch away="3" home="1" slot="8" />
    <ScheduledMatch away="8" home="4" slot="8" />
    <ScheduledMatch away="2" home="6" slot="8" />
    <ScheduledMatch away="9" home="7" slot="8" />
    <ScheduledMatch away="1" home="0" slot="9" />
    <ScheduledMatch away="4" home="2" slot="9" />
    <ScheduledMatch away="9" home="3" slot="9" />
    <ScheduledMatch away="8" home="5" slot="9" />
    <ScheduledMatch away="7" home="6" slot="9" />
    <ScheduledMatch away="4" home="1" slot="10" />
    <ScheduledMatch away="3" home="2" slot="10" />
    <ScheduledMatch away="7" home="5" slot="10" />
    <ScheduledMatch away="8" home="6" slot="10" />
    <ScheduledMatch away="0" home="9" slot="10" />
    <ScheduledMatch away="5" home="2" slot="11" />
    <ScheduledMatch away="6" home="3" slot="11" />
    <ScheduledMatch away="7" home="4" slot="11" />
    <ScheduledMatch away="0" home="8" slot="11" />
    <ScheduledMatch away="1" home="9" slot="11" />
    <ScheduledMatch away="5" home="3" slot="12" />
    <ScheduledMatch away="6" home="4" slot="12" />
    <ScheduledMatch away="0" home="7" slot="12" />
    <ScheduledMatch away="1" home="8" slot="12" />
    <ScheduledMatch away="2" home="9" slot="12" />
    <ScheduledMatch away="2" home="0" slot="13" />
    <ScheduledMatch away="4" home="3" slot="13" />
    <ScheduledMatch away="6" home="5" slot="13" />
    <ScheduledMatch away="1" home="7" slot="13" />
    <ScheduledMatch away="9" home="8" slot="13" />
    <ScheduledMatch away="3" home="0" slot="14" />
    <ScheduledMatch away="2" home="1" slot="14" />
    <ScheduledMatch away="5" home="4" slot="14" />
    <ScheduledMatch away="9" home="6" slot="14" />
    <ScheduledMatch away="8" home="7" slot="14" />
    <ScheduledMatch away="4" home="0" slot="15" />
    <ScheduledMatch away="8" home="2" slot="15" />
    <ScheduledMatch away="7" home="3" slot="15" />
    <ScheduledMatch away="9" home="5" slot="15" />
    <ScheduledMatch away="1" home="6" slot="15" />
    <ScheduledMatch away="7" home="2" slot="16" />
    <ScheduledMatch away="8" home="3" slot="16" />
    <ScheduledMatch away="1" home="5" slot="16" />
    <ScheduledMatch away="0" home="6" slot="16" />
    <ScheduledMatch away="4" home="9" slot="16" />
    <ScheduledMatch away="6" home="2" slot="17" />
    <ScheduledMatch away="1" home="3" slot="17" />
    <ScheduledMatch away="0" home="5" slot="17" />
    <ScheduledMatch away="4" home="8" slot="17" />
    <ScheduledMatch away="7" home="9" slot="17" />
  </Games>
</Solution>
