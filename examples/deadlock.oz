% Each thread waits for what only the other can make. ozflow sees that nothing can move any
% more, shows the circle, and ends with status 3.
% exit: 3
local Chicken Egg in
   thread {Wait Chicken} Egg = laid end
   thread {Wait Egg} Chicken = hatched end
   {Show askingWhichCameFirst}
   {Wait Egg}
end
