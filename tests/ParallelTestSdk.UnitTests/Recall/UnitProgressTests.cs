using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Host.Recall;

namespace ParallelTestSdk.UnitTests.Recall;

public class UnitProgressTests
{
    private readonly UnitProgress progress = new([
        new OfferedTests("A.Rows", "A", "shared", Count: 2),
        new OfferedTests("B.One", "B", "shared", Count: 1),
        new OfferedTests("C.One", "C", "C", Count: 1),
    ]);

    [Fact]
    public void A_collection_is_kept_whole_once_any_of_its_classes_has_started()
    {
        Run("A.Rows", "A.Rows");

        Assert.Equal(["C"], progress.Unstarted(["A", "B", "C", "Unknown"]));
        Assert.False(progress.IsBetweenUnits);
    }

    [Fact]
    public void A_unit_ends_with_the_result_of_its_last_test()
    {
        Run("A.Rows", "A.Rows");

        progress.TestStarted("B.One");
        Assert.False(progress.IsBetweenUnits);

        progress.TestReported();
        Assert.True(progress.IsBetweenUnits);

        Run("C.One");
        Assert.True(progress.IsInOrder);
    }

    [Theory]
    [InlineData("A.Rows", "C.One")]
    [InlineData("C.One", "Unknown.One")]
    public void A_unit_that_interrupts_another_or_an_unknown_test_is_out_of_order(string first, string second)
    {
        Run(first, second);

        Assert.False(progress.IsInOrder);
    }

    [Fact]
    public void Tests_that_overlap_are_out_of_order()
    {
        progress.TestStarted("A.Rows");
        progress.TestStarted("B.One");

        Assert.False(progress.IsInOrder);
    }

    private void Run(params string[] tests)
    {
        foreach (var test in tests)
        {
            progress.TestStarted(test);
            progress.TestReported();
        }
    }
}
