<?xml version="1.0" encoding="UTF-8"?>
<Instance>
  <!-- ttpbench format 1 -->
  <MetaData>
    <InstanceName>clubs</InstanceName>
    <DataType>A</DataType>
  </MetaData>
  <Structure>
    <Format leagueIds="0">
      <numberRoundRobin>2</numberRoundRobin>
      <compactness>C</compactness>
      <gameMode>P</gameMode>
    </Format>
    <AdditionalGames />
  </Structure>
  <ObjectiveFunction>
    <Objective>TR</Objective>
  </ObjectiveFunction>
  <Data>
    <Distances>
      <distance dist="0" team1="0" team2="0" />
      <distance dist="463" team1="0" team2="1" />
      <distance dist="495" team1="0" team2="2" />
      <distance dist="1200" team1="0" team2="3" />
      <distance dist="547" team1="0" team2="4" />
      <distance dist="494" team1="0" team2="5" />
      <distance dist="463" team1="1" team2="0" />
      <distance dist="0" team1="1" team2="1" />
      <distance dist="450" team1="1" team2="2" />
      <distance dist="1340" team1="1" team2="3" />
      <distance dist="210" team1="1" team2="4" />
      <distance dist="700" team1="1" team2="5" />
      <distance dist="495" team1="2" team2="0" />
      <distance dist="450" team1="2" team2="1" />
      <distance dist="0" team1="2" team2="2" />
      <distance dist="920" team1="2" team2="3" />
      <distance dist="660" team1="2" team2="4" />
      <distance dist="218" team1="2" team2="5" />
      <distance dist="1200" team1="3" team2="0" />
      <distance dist="1340" team1="3" team2="1" />
      <distance dist="920" team1="3" team2="2" />
      <distance dist="0" team1="3" team2="3" />
      <distance dist="1500" team1="3" team2="4" />
      <distance dist="705" team1="3" team2="5" />
      <distance dist="547" team1="4" team2="0" />
      <distance dist="210" team1="4" team2="1" />
      <distance dist="660" team1="4" team2="2" />
      <distance dist="1500" team1="4" team2="3" />
      <distance dist="0" team1="4" team2="4" />
      <distance dist="815" team1="4" team2="5" />
      <distance dist="494" team1="5" team2="0" />
      <distance dist="700" team1="5" team2="1" />
      <distance dist="218" team1="5" team2="2" />
      <distance dist="705" team1="5" team2="3" />
      <distance dist="815" team1="5" team2="4" />
      <distance dist="0" team1="5" team2="5" />
    </Distances>
    <COEWeights />
    <Costs />
  </Data>
  <Resources>
    <TeamGroups>
      <teamGroup id="0" name="All teams" />
    </TeamGroups>
    <LeagueGroups />
    <Leagues>
      <league id="0" name="League 0" />
    </Leagues>
    <Teams>
      <team id="0" league="0" name="Oslo" teamGroups="0" />
      <team id="1" league="0" name="Bergen" teamGroups="0" />
      <team id="2" league="0" name="Molde" teamGroups="0" />
      <team id="3" league="0" name="Bodo" teamGroups="0" />
      <team id="4" league="0" name="Stavanger" teamGroups="0" />
      <team id="5" league="0" name="Trondheim" teamGroups="0" />
    </Teams>
    <SlotGroups />
    <Slots>
      <slot id="0" name="2027-03-06" />
      <slot id="1" name="2027-03-13" />
      <slot id="2" name="2027-03-20" />
      <slot id="3" name="2027-03-27" />
      <slot id="4" name="2027-04-03" />
      <slot id="5" name="2027-04-10" />
      <slot id="6" name="2027-04-17" />
      <slot id="7" name="2027-04-24" />
      <slot id="8" name="2027-05-01" />
      <slot id="9" name="2027-05-08" />
    </Slots>
  </Resources>
  <Constraints>
    <BasicConstraints />
    <CapacityConstraints>
      <CA3 intp="4" max="3" min="0" mode1="H" mode2="GAMES" teamGroups1="0" teamGroups2="0" penalty="1" type="HARD" />
      <CA3 intp="4" max="3" min="0" mode1="A" mode2="GAMES" teamGroups1="0" teamGroups2="0" penalty="1" type="HARD" />
      <CA1 teams="0" mode="H" min="0" max="0" slots="0" penalty="1" type="HARD" />
      <CA1 teams="0" mode="H" min="0" max="0" slots="1" penalty="1" type="HARD" />
      <CA4 teams1="2;5" teams2="0;1;2;3;4;5" mode1="H" mode2="EVERY" min="0" max="1" slots="0;1;2;3;4;5;6;7;8;9" penalty="1" type="HARD" />
    </CapacityConstraints>
    <GameConstraints>
      <GA1 meetings="1,0;" min="1" max="1" slots="0" penalty="1" type="HARD" />
    </GameConstraints>
    <BreakConstraints />
    <FairnessConstraints />
    <SeparationConstraints>
      <SE1 max="10" min="2" teamGroups="0" penalty="1" type="HARD" />
    </SeparationConstraints>
  </Constraints>
</Instance>
