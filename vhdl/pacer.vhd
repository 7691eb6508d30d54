-- Counts a channel's beats since the reset, and says when it rests. A rest runs down only while `counts` is 1.
library ieee;
use ieee.std_logic_1164.all;
use work.PREFIX_pacing.all;

entity PREFIX_pacer is
  generic (STEP_BEATS, LONG_REST, PAUSE, FIRST_SEED : positive);
  port (
    clk, rst, moves, counts : in  std_logic;
    pace                    : in  pace_type;
    beats                   : out natural := 0;
    awake                   : out std_logic := '1'
  );
end entity;

architecture bench of PREFIX_pacer is
begin
  process (clk)
    variable seed                   : integer := FIRST_SEED;
    variable beat, pause_beat, rest : natural := 0;
    variable odds                   : positive;

    -- Park and Miller's generator, in the form that stays within 32 bits.
    impure function draw(choices : positive) return natural is
    begin
      seed := 16807 * (seed mod 127773) - 2836 * (seed / 127773);
      if seed < 0 then
        seed := seed + 2147483647;
      end if;
      return seed mod choices;
    end function;
  begin
    if rising_edge(clk) then
      if rst = '1' or moves = '1' then
        beat := beat + 1;
        if rst = '1' then
          beat := 0;
          pause_beat := draw(STEP_BEATS);
        end if;
        beats <= beat;

        odds := 16;
        if pace = slow then
          odds := 4;
        end if;
        -- However many beats a step has, about one long rest falls between its first and its last.
        if STEP_BEATS > odds and (beat + 1) mod STEP_BEATS > 1 then
          odds := STEP_BEATS;
        end if;
        if pace = eager then
          rest := 0;
        elsif pace = slow and beat = pause_beat then
          rest := PAUSE;
        elsif draw(odds) = 0 then
          rest := LONG_REST - draw(LONG_REST / 2);
        elsif pace = fitful and draw(2) = 0 then
          rest := 0;
        else
          rest := 1 + draw(3);
        end if;
        if rest > 0 then
          awake <= '0';
        else
          awake <= '1';
        end if;
      elsif rest > 0 and counts = '1' then
        rest := rest - 1;
        if rest = 0 then
          awake <= '1';
        end if;
      end if;
    end if;
  end process;
end architecture;
