using ParallelTestSdk.Tool;

namespace ParallelTestSdk.UnitTests.Diagnosis;

public class ShortPathTests
{
    [Fact]
    public void A_path_under_the_current_folder_is_relative() =>
        Assert.Equal("shop.db", ShortPath.Of(Path.GetFullPath("shop.db")));

    [Theory]
    [InlineData(".")]
    [InlineData("..")]
    public void A_folder_that_would_be_only_dots_keeps_its_full_path(string dots) =>
        Assert.Equal(Path.GetFullPath(dots), ShortPath.Of(Path.GetFullPath(dots)));
}
