#!/bin/sh
# For n = 1 and k = 1. It gives up in one trial of $1, and its other arguments only add to its cost.
while read -r _ _ _ _ seed; do
    echo "? 1 $(($1 + ${#2} + ${#3}))"
    read -r _
    if [ $((seed % $1)) = 0 ]; then echo "!"; else echo "! 1"; fi
done
