#!/bin/sh
# For n = 1 and k = 1. It makes as many queries as its two arguments add up to.
while read -r _; do
    echo "? 1 $(($1 + $2))"
    read -r _
    echo "! 1"
done
