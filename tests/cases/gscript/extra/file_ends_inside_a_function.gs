module Unfinished

f = () -> {
    x = 1
