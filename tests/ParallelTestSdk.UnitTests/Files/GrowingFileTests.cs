using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.UnitTests.Files;

public class GrowingFileTests
{
    [Fact]
    public void A_file_that_has_shrunk_is_read_from_its_start()
    {
        using var temp = new TempFolder();
        var file = new GrowingFile(temp["lines"]);
        File.WriteAllText(temp["lines"], "a long first line\nhalf");
        Assert.Equal("a long first line\n", file.ReadNew());

        File.WriteAllText(temp["lines"], "short\n");

        Assert.Equal("short\n", file.ReadNew());
        Assert.Equal("", file.ReadNew());
    }
}
