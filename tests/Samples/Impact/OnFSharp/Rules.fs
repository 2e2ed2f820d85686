/// F# names the class of each closure after its line, so a new line renames all that follow.
module Shop.Rules

let total (prices: int list) = prices |> Seq.map (fun price -> price + 1) |> Seq.sum

let inline withTax price = price * 2

let shipping (weights: int list) = weights |> Seq.filter (fun weight -> weight > 1) |> Seq.length
