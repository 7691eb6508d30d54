-- When a channel of the test bench stalls.
package PREFIX_pacing is
  -- eager never stalls; fitful stalls at random, now and then for long; slow stalls after every value.
  type pace_type is (eager, fitful, slow);

  -- Draws how many cycles a channel now rests.
  procedure draw_rest(seed : inout natural; pace : in pace_type; longest : in natural; rest : out natural);
end package;

package body PREFIX_pacing is
  procedure draw_rest(seed : inout natural; pace : in pace_type; longest : in natural; rest : out natural) is
  begin
    seed := (seed * 75 + 74) mod 65537;
    if pace = eager or (pace = fitful and seed mod 16 < 7) then
      rest := 0;
    elsif seed mod 16 = 15 or (pace = slow and seed mod 16 < 4) then
      rest := longest - (seed / 16) mod (longest / 2);
    else
      rest := 1 + (seed / 16) mod 3;
    end if;
  end procedure;
end package body;
