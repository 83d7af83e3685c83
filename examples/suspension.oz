% Suspension is no error: a statement waits until another binds what it needs.
%
% The first unit is parked on Price. The second starts because nothing else can run, and its
% binding resumes the first.
declare Price Shown in
{System.showInfo "waiting for a price"}
{System.showInfo "three cost "#3*Price}
Shown = unit

declare
{System.showInfo "here it comes"}
in
Price = 14
{Wait Shown}
{System.showInfo "done"}
