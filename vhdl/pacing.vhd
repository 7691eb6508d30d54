-- How the test bench stalls its channels, and the passes that it makes over its steps.
package PREFIX_pacing is
  -- eager never stalls; fitful stalls at random, now and then for long; slow stalls after every beat.
  type pace_type is (eager, fitful, slow);

  -- The design first runs on other data for `dirty` cycles, with its outputs at `dirty_pace`, and is reset there.
  type pass_type is record
    dirty           : natural;
    dirty_pace      : pace_type;
    inputs, outputs : pace_type;
    steps           : positive;
  end record;
  type pass_list is array (natural range <>) of pass_type;
end package;
