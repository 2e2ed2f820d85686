namespace Shop

open Xunit

module ``Price rules`` =
    [<Fact>]
    let ``each price has a fee`` () =
        Probe.ran "Shop.Price rules.fee"
        Assert.Equal(5, Rules.total [ 1; 2 ])

module ``Tax rules`` =
    [<Fact>]
    let ``tax doubles a price`` () =
        Probe.ran "Shop.Tax rules.doubles"
        Assert.Equal(6, Rules.withTax 3)

module ``Shipping rules`` =
    [<Fact>]
    let ``light parcels are free`` () =
        Probe.ran "Shop.Shipping rules.free"
        Assert.Equal(1, Rules.shipping [ 1; 2 ])
