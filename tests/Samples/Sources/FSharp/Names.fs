namespace Shop

#if NUNIT
open NUnit.Framework
#endif
#if XUNIT
open Xunit

type TestAttribute = FactAttribute
#endif
#if MSTEST
open Microsoft.VisualStudio.TestTools.UnitTesting

type TestAttribute = TestMethodAttribute
#else
type TestClassAttribute() =
    inherit System.Attribute()
#endif

[<TestClass>]
type ``Tax rules (old, new)``() =
    [<Test>]
    member _.``a rate of 7.5 applies``() = Probe.ran "Tax.rate"

    [<Test>]
    member _.``f(x) = y | z, isn't "odd"!``() = Probe.ran "Tax.symbols"

/// Only the text in brackets tells it from the class above, whose comma reflection escapes.
[<TestClass>]
type ``Tax rules (v2)``() =
    [<Test>]
    member _.``nothing is due``() = Probe.ran "NewTax.nothing"

/// VSTest's filter trims its values, so it takes the second name for the first.
[<TestClass>]
type Padded() =
    [<Test>]
    member _.``ends here``() = Probe.ran "Padded.bare"

    [<Test>]
    member _.``ends here ``() = Probe.ran "Padded.space"

    [<Test>]
    member _.``ends here or later``() = Probe.ran "Padded.longer"

// MSTest finds no tests in a module.
#if !MSTEST
#if XUNIT
[<Collection("Prices")>]
#endif
module ``Price rules`` =
    [<Test>]
    let ``a total of 1.50 is rounded`` () = Probe.ran "Price.rounded"

    [<Test>]
    let ``an empty cart is free`` () = Probe.ran "Price.free"

    [<Test>]
    let ``a refund (in part) is negative`` () = Probe.ran "Price.refund"
#endif

#if XUNIT
[<Collection("Prices")>]
module ``Discounts, and more`` =
    [<Test>]
    let ``10.5% off`` () = Probe.ran "Discount.percent"
#endif

#if NUNIT
module Sums =
    [<TestCase(1, TestName = "adds one number")>]
    [<TestCase(2, TestName = "adds two numbers")>]
    [<TestCase(3, TestName = "adds two numbers (or 3.0) ")>]
    [<TestCase(4, TestName = "sum(1 and 3)")>]
    [<TestCase(5, TestName = "rings \u0007 and\nbreaks")>]
    let adds (count: int) = Probe.ran ("Sums.adds" + string count)
#endif

namespace Old.Shop

#if NUNIT
open NUnit.Framework
#endif
#if MSTEST
open Microsoft.VisualStudio.TestTools.UnitTesting
#endif
open Shop

/// Its test's full name contains that of `Shop.Padded`'s.
[<TestClass>]
type Padded() =
    [<Test>]
    member _.``ends here too``() = Probe.ran "OldPadded.longer"
