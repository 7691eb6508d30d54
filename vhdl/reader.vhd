-- Gives the beat at `position` of a file that has a line of comment, and then COUNT beats in hexadecimal, one a line.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity PREFIX_reader is
  generic (PATH : string; WIDTH, COUNT : positive);
  port (
    position : in  natural;
    value    : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture bench of PREFIX_reader is
  constant DIGITS : positive := (WIDTH + 3) / 4;
begin
  process
    type line_list is array (0 to COUNT - 1) of line;
    file data       : text;
    variable status : file_open_status;
    variable beats  : line_list;
    variable bits   : std_logic_vector(4 * DIGITS - 1 downto 0);
    variable symbol : character;
    variable digit  : natural;
  begin
    file_open(status, data, PATH, read_mode);
    assert status = open_ok report "FAIL: cannot read " & PATH severity failure;
    -- The comment is read into the last place, which the last beat then takes.
    for i in -1 to COUNT - 1 loop
      assert not endfile(data) report "FAIL: " & PATH & " ends too soon" severity failure;
      readline(data, beats(i mod COUNT));
      assert i < 0 or beats(i mod COUNT)'length >= DIGITS
        report "FAIL: line " & integer'image(i + 2) & " of " & PATH & " is too short" severity failure;
    end loop;
    file_close(data);

    loop
      for i in 0 to DIGITS - 1 loop
        symbol := beats(position)(DIGITS - i);
        case symbol is
          when '0' to '9' => digit := character'pos(symbol) - character'pos('0');
          when 'a' to 'f' => digit := character'pos(symbol) - character'pos('a') + 10;
          when 'A' to 'F' => digit := character'pos(symbol) - character'pos('A') + 10;
          when others =>
            report "FAIL: line " & integer'image(position + 2) & " of " & PATH & " is not hexadecimal" severity failure;
        end case;
        for j in 4 * i to 4 * i + 3 loop
          bits(j) := '0';
          if digit mod 2 = 1 then
            bits(j) := '1';
          end if;
          digit := digit / 2;
        end loop;
      end loop;
      value <= bits(WIDTH - 1 downto 0);
      wait on position;
    end loop;
  end process;
end architecture;
