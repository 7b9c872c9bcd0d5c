module Uncaught

throw new { message = "out of " + "stock"; code = 4 }
