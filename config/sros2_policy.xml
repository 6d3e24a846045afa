<?xml version="1.0" encoding="UTF-8"?>
<!-- For a fleet in the root namespace: see docs/security.md. What is not allowed here is denied. -->
<policy version="0.2.0">
  <enclaves>
    <!-- The only source of wind. -->
    <enclave path="/met_mast"><profiles><profile ns="/" node="met_mast">
      <topics publish="ALLOW">
        <topic>/met_mast/wind</topic>
        <topic>/rosout</topic>
        <topic>/parameter_events</topic>
      </topics>
      <services reply="ALLOW">
        <service>/*/describe_parameters</service>
        <service>/*/get_parameter_types</service>
        <service>/*/get_parameters</service>
        <service>/*/list_parameters</service>
        <service>/*/get_type_description</service>
        <service>/*/set_parameters</service>
        <service>/*/set_parameters_atomically</service>
      </services>
    </profile></profiles></enclave>

    <!-- The docks' adapters. -->
    <enclave path="/dock"><profiles><profile ns="/" node="dock">
      <topics publish="ALLOW">
        <topic>/dock_*/dock/status</topic>
        <topic>/rosout</topic>
        <topic>/parameter_events</topic>
      </topics>
      <topics subscribe="ALLOW">
        <topic>/dock_*/dock/simulated_pad</topic>
      </topics>
      <services reply="ALLOW">
        <service>/dock_*/dock/open</service>
        <service>/dock_*/dock/close</service>
        <service>/dock_*/dock/swap_battery</service>
        <service>/*/describe_parameters</service>
        <service>/*/get_parameter_types</service>
        <service>/*/get_parameters</service>
        <service>/*/list_parameters</service>
        <service>/*/get_type_description</service>
        <service>/*/set_parameters</service>
        <service>/*/set_parameters_atomically</service>
      </services>
    </profile></profiles></enclave>

    <!-- The turbines' adapter. -->
    <enclave path="/turbines"><profiles><profile ns="/" node="turbines">
      <topics publish="ALLOW">
        <topic>/turbines/status</topic>
        <topic>/rosout</topic>
        <topic>/parameter_events</topic>
      </topics>
      <topics subscribe="ALLOW">
        <topic>/turbines/requests</topic>
      </topics>
      <services reply="ALLOW">
        <service>/*/describe_parameters</service>
        <service>/*/get_parameter_types</service>
        <service>/*/get_parameters</service>
        <service>/*/list_parameters</service>
        <service>/*/get_type_description</service>
        <service>/*/set_parameters</service>
        <service>/*/set_parameters_atomically</service>
      </services>
    </profile></profiles></enclave>

    <!-- The pilots, and fly itself. They take orders, and can give none. -->
    <enclave path="/pilot"><profiles><profile ns="/" node="pilot">
      <topics publish="ALLOW">
        <topic>/diagnostics</topic>
        <topic>/fleet/pilots</topic>
        <topic>/fleet/notices</topic>
        <topic>/turbines/requests</topic>
        <topic>/dock_*/route</topic>
        <topic>/dock_*/position</topic>
        <topic>/dock_*/battery</topic>
        <topic>/rosout</topic>
        <topic>/parameter_events</topic>
      </topics>
      <topics subscribe="ALLOW">
        <topic>/diagnostics</topic>
        <topic>/fleet/pilots</topic>
        <topic>/fleet/notices</topic>
        <topic>/met_mast/wind</topic>
        <topic>/turbines/status</topic>
        <topic>/dock_*/dock/status</topic>
      </topics>
      <services reply="ALLOW">
        <service>/dock_*/start</service>
        <service>/dock_*/pause</service>
        <service>/dock_*/recall</service>
        <service>/dock_*/new_campaign</service>
        <service>/dock_*/order</service>
        <service>/*/describe_parameters</service>
        <service>/*/get_parameter_types</service>
        <service>/*/get_parameters</service>
        <service>/*/list_parameters</service>
        <service>/*/get_type_description</service>
        <service>/*/set_parameters</service>
        <service>/*/set_parameters_atomically</service>
      </services>
      <services request="ALLOW">
        <service>/dock_*/dock/open</service>
        <service>/dock_*/dock/close</service>
        <service>/dock_*/dock/swap_battery</service>
      </services>
    </profile></profiles></enclave>

    <!-- The fleet node, the console and the commands: all that gives orders. -->
    <enclave path="/operator"><profiles><profile ns="/" node="operator">
      <topics publish="ALLOW">
        <topic>/diagnostics</topic>
        <topic>/fleet/farm</topic>
        <topic>/fleet/flights</topic>
        <topic>/fleet/origin</topic>
        <topic>/rosout</topic>
        <topic>/parameter_events</topic>
      </topics>
      <topics subscribe="ALLOW">
        <topic>/*</topic>
      </topics>
      <services reply="ALLOW">
        <service>/fleet/start</service>
        <service>/fleet/pause</service>
        <service>/fleet/recall</service>
        <service>/fleet/new_campaign</service>
        <service>/fleet/keep</service>
        <service>/*/describe_parameters</service>
        <service>/*/get_parameter_types</service>
        <service>/*/get_parameters</service>
        <service>/*/list_parameters</service>
        <service>/*/get_type_description</service>
        <service>/*/set_parameters</service>
        <service>/*/set_parameters_atomically</service>
      </services>
      <services request="ALLOW">
        <service>/dock_*/start</service>
        <service>/dock_*/pause</service>
        <service>/dock_*/recall</service>
        <service>/dock_*/new_campaign</service>
        <service>/dock_*/order</service>
        <service>/fleet/start</service>
        <service>/fleet/pause</service>
        <service>/fleet/recall</service>
        <service>/fleet/new_campaign</service>
        <service>/fleet/keep</service>
        <service>/*/describe_parameters</service>
        <service>/*/get_parameter_types</service>
        <service>/*/get_parameters</service>
        <service>/*/list_parameters</service>
        <service>/*/get_type_description</service>
      </services>
    </profile></profiles></enclave>

    <!-- RViz, a recorder or a dashboard. -->
    <enclave path="/watcher"><profiles><profile ns="/" node="watcher">
      <topics publish="ALLOW">
        <topic>/rosout</topic>
        <topic>/parameter_events</topic>
      </topics>
      <topics subscribe="ALLOW">
        <topic>/*</topic>
      </topics>
      <services reply="ALLOW">
        <service>/*/describe_parameters</service>
        <service>/*/get_parameter_types</service>
        <service>/*/get_parameters</service>
        <service>/*/list_parameters</service>
        <service>/*/get_type_description</service>
        <service>/*/set_parameters</service>
        <service>/*/set_parameters_atomically</service>
      </services>
    </profile></profiles></enclave>
  </enclaves>
</policy>
