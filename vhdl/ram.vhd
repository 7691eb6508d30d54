-- A RAM that is read on the clock. A word that is read while it is written comes out unknown, which no result
-- depends on, and which spares synthesis the logic to decide it.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_ram is
  generic (DEPTH, WIDTH, ADDRESS_WIDTH : positive);
  port (
    clk, en, write         : in  std_logic;
    address, write_address : in  unsigned(ADDRESS_WIDTH - 1 downto 0);
    d                      : in  std_logic_vector(WIDTH - 1 downto 0);
    q                      : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_ram is
  -- GHDL would subtract each address from the last in an array that counts up.
  type words_type is array (DEPTH - 1 downto 0) of std_logic_vector(WIDTH - 1 downto 0);
  signal fetched : std_logic_vector(WIDTH - 1 downto 0);
begin
  process (clk)
    variable words : words_type;
  begin
    if rising_edge(clk) then
      if en = '1' then
        fetched <= words(place(address, DEPTH));
        if write = '1' and std_logic_vector(write_address) = std_logic_vector(address) then
          fetched <= (others => 'X');
        end if;
      end if;
      if write = '1' then
        words(place(write_address, DEPTH)) := d;
      end if;
    end if;
  end process;

  q <= known(fetched);
end architecture;
