%% Raw Tk. The right arrow moves a red square, the space bar turns it blue, and Escape closes the window.
declare
Win = {New Tk.toplevel tkInit(title:"Raw")}
Sheet = {New Tk.canvas tkInit(parent:Win width:120 height:60 bg:white)}
{Tk.send pack(Sheet)}
class Square from Tk.canvasTag
   meth init
      Square,tkInit(parent:Sheet)
      {Sheet tk(create rectangle 10 10 30 30 fill:red outline:black tags:self)}
   end
end
Piece = {New Square init}
{Sheet tk(create text 60 45 text:"raw" font:{New Tk.font tkInit(weight:bold size:18)})}
{Win tkBind(event:'<Key>' args:[atom('K')]
            action:proc {$ Key}
                      case Key
                      of 'Right' then {Piece tk(move 50 0)}
                      [] space then {Piece tk(itemconfigure fill:blue)}
                      else {Piece tk(delete)} {Win tkClose}
                      end
                      {Show Key}
                   end)}
