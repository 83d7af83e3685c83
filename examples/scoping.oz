% A procedure sees the variables around its definition, wherever it is called from.
declare
Greeting = hello
fun {Greet Name} Greeting#Name end

local Greeting = goodbye in
   % Greet kept the Greeting that it was defined beside.
   {Show {Greet ada}}
   {Show Greeting#ada}
end

% Each call of Adder makes a closure with a Step of its own.
fun {Adder Step}
   fun {$ N} N + Step end
end
{Show {Map [{Adder 1} {Adder 100}] fun {$ Add} {Add 5} end}}

% A new declare makes a new variable, and older code keeps the old one.
declare
Greeting = welcome
{Show {Greet grace}}
