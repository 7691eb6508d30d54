-- A table in block RAM, read on the clock.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.PREFIX_functions.all;

entity PREFIX_rom is
  generic (VALUES : integer_list; WIDTH, ADDRESS_WIDTH : positive);
  port (
    clk, en : in  std_logic;
    address : in  unsigned(ADDRESS_WIDTH - 1 downto 0);
    q       : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of PREFIX_rom is
  -- GHDL would subtract each address from the last in an array that counts up.
  type words_type is array (VALUES'high downto 0) of std_logic_vector(WIDTH - 1 downto 0);

  function filled return words_type is
    variable result : words_type := (others => (others => '0'));
    variable wide   : signed(31 downto 0);
  begin
    for i in VALUES'range loop
      wide := to_signed(VALUES(i), 32);
      result(i) := std_logic_vector(wide(WIDTH - 1 downto 0));
    end loop;
    return result;
  end function;

  constant WORDS : words_type := filled;
begin
  process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        q <= WORDS(place(address, WORDS'length));
      end if;
    end if;
  end process;
end architecture;
