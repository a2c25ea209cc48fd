<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <label>Loss of cooling, with made-up rates.</label>
    <define-gate name="no-cooling">
      <or>
        <basic-event name="leak"/>
        <and>
          <basic-event name="pump-A"/>
          <basic-event name="pump-B"/>
        </and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump-rate" unit="hours-1"><float value="2e-5"/></define-parameter>
    <define-basic-event name="leak"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="pump-A">
      <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump-B">
      <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
