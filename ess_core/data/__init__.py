"""From files and arrays to data that can be searched.

`loading` takes files through `parsing`, `readers`, `layout`, `genotypes` and `assembling` to a `Study` of
`Table`s, and `frames` does so for tables in memory. A `Study` cuts a `Dataset` for each response, through
`meaning` and `cleaning`. `summaries` makes `SufficientData` of association statistics instead. Both kinds are
`Data` (`base`), and `storage` saves either.
"""
