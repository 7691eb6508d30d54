-- A RAM in lookup tables, which is read without a clock.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_lut_ram is
  generic (DEPTH, WIDTH, ADDRESS_WIDTH : positive);
  port (
    clk, write             : in  std_logic;
    address, write_address : in  unsigned(ADDRESS_WIDTH - 1 downto 0);
    d                      : in  std_logic_vector(WIDTH - 1 downto 0);
    q                      : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_lut_ram is
  -- GHDL would subtract each address from the last in an array that counts up.
  type words_type is array (DEPTH - 1 downto 0) of std_logic_vector(WIDTH - 1 downto 0);
  signal words : words_type;
begin
  process (clk)
  begin
    if rising_edge(clk) then
      if write = '1' then
        words(place(write_address, DEPTH)) <= d;
      end if;
    end if;
  end process;

  q <= known(words(place(address, DEPTH)));
end architecture;
