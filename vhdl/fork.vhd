-- One of ENTRIES items, by a tree of two-way choices. Past the last item, it gives an earlier one.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity PREFIX_fork is
  generic (ENTRIES, WIDTH, POSITION_WIDTH : positive);
  port (
    items    : in  std_logic_vector(ENTRIES * WIDTH - 1 downto 0);
    position : in  unsigned(POSITION_WIDTH - 1 downto 0);
    item     : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_fork is
  -- Chooses among the 2 ** levels items from start on.
  function choose(among : std_logic_vector; by : unsigned; start, levels : natural) return std_logic_vector is
    variable chosen : std_logic_vector(WIDTH - 1 downto 0);
  begin
    if levels = 0 then
      chosen := among((start + 1) * WIDTH - 1 downto start * WIDTH);
    elsif start + 2 ** (levels - 1) >= ENTRIES then
      chosen := choose(among, by, start, levels - 1);
    elsif by(levels - 1) = '1' then
      chosen := choose(among, by, start + 2 ** (levels - 1), levels - 1);
    else
      chosen := choose(among, by, start, levels - 1);
    end if;
    return chosen;
  end function;
begin
  item <= choose(items, position, 0, POSITION_WIDTH);
end architecture;
