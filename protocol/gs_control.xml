<?xml version="1.0" encoding="UTF-8"?>
<protocol name="gs_control">
  <description summary="the commands behind gsctl">
    This is private to gsctl and the server of the same release: the commands
    and their encodings may change. Scripts should use gsctl and its JSON output.
  </description>

  <interface name="gs_control" version="1">
    <description summary="the source of calls">
      Only trusted clients see this global.
    </description>

    <request name="destroy" type="destructor">
      <description summary="destroy the object">
        Calls under way are unaffected.
      </description>
    </request>

    <request name="call">
      <description summary="begin a call"/>
      <arg name="id" type="new_id" interface="gs_call"/>
      <arg name="command" type="string"/>
    </request>
  </interface>

  <interface name="gs_call" version="1">
    <description summary="one command and its answer">
      The client writes the arguments and runs the call. Then exactly one event follows.
    </description>

    <enum name="error">
      <entry name="already_run" value="0" summary="write or run came after run"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="destroy the object">
        A command that is still waiting for something gives up.
      </description>
    </request>

    <request name="write">
      <description summary="add to the arguments, which are JSON of at most 1 MiB"/>
      <arg name="data" type="array"/>
    </request>

    <request name="run">
      <description summary="carry out the command"/>
    </request>

    <event name="result">
      <description summary="the command succeeded"/>
      <arg name="file" type="fd" summary="holds the result, from offset 0 to its end"/>
    </event>

    <event name="failed">
      <description summary="the command failed"/>
      <arg name="message" type="string" summary="the cause, for a person to read"/>
    </event>
  </interface>
</protocol>
