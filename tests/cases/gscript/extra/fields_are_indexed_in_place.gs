// `o.fields[i]` and `o.fields.length` make no array, and mean what they would with one.
module FieldsAreIndexedInPlace
import System

o = new { a = 1; m = () -> { }; b = 2 }
o[7] = 3
print(new [o.fields.length, o.fields[0], o.fields[1], o.fields[3], o.fields[4], o.fields["length"], o.fields["x"]])
print(o.fields[(o.c = 4)] + " " + o.fields[4])
try o.fields[-1] catch (e) print(e.message)
try o.fields[true] catch (e) print(e.message)
o.fields[0] = "changed"
print(o.fields[0])

own = new { fields = "text" }
print(own.fields.length + " " + own.fields[1])
own.fields = own
own.length = "long"
print(own.fields.length)
try undef.fields[print("not reached")] catch (e) print(e.message)
try "text".fields.length catch (e) print(e.message)
