using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.UnitTests.VSTest;

public class ClassNamesTests
{
    private static readonly ClassNames Shop = new(["Shop.Prices", "Shop.Tax", "Shop.Tax (v2)", "Shop.Box+Lid"]);

    [Theory]
    [InlineData("xunit", "Shop.Prices.a total of 1.50 is rounded", "", "Shop.Prices")]
    [InlineData("xunit", "Shop.Prices.List.map works", "", "Shop.Prices")]
    [InlineData("mstest", "Shop.Tax (v2).ends in a dot.", "", "Shop.Tax (v2)")]
    [InlineData("xunit", "Shop.Box`1+Lid[[System.Int32, System.Private.CoreLib]].Opens", "", "Shop.Box+Lid")]
    [InlineData("xunit", "Elsewhere.Base.Inherited", "", "Elsewhere.Base")]
    [InlineData("nunit", "Shop.Tax (v2).7.5 applies", "7.5 applies", "Shop.Tax (v2)")]
    [InlineData("nunit", "Shop.Tax (v2)(\"a.b\").Applies", "Applies", "Shop.Tax (v2)")]
    [InlineData("nunit", "Shop.Tax(1.5d).Applies(2)", "Applies(2)", "Shop.Tax")]
    [InlineData("nunit", "Shop.Prices.1.50 is rounded", "another display name", "Shop.Prices")]
    public void A_test_is_in_the_class_that_the_assembly_has(
        string adapter,
        string name,
        string shown,
        string expected
    ) => Assert.Equal(expected, Shop.Identify(adapter, "id", name, shown).Class);

    [Fact]
    public void The_classes_are_read_from_the_assembly()
    {
        var className = typeof(ClassNamesTests).FullName;
        var classes = ClassNames.Of(typeof(ClassNamesTests).Assembly.Location);

        Assert.Equal(className, classes.ClassOfMethod($"{className}.is 1.50"));
    }

    [Fact]
    public void Without_the_assembly_a_name_is_split_at_its_last_dot() =>
        Assert.Equal(
            "A.B",
            ClassNames.Of(Path.Combine(AppContext.BaseDirectory, "Missing.dll")).ClassOfMethod("A.B.C")
        );
}
