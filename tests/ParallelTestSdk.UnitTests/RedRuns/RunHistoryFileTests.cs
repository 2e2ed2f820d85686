using ParallelTestSdk.Core.RedRuns;

namespace ParallelTestSdk.UnitTests.RedRuns;

public sealed class RunHistoryFileTests : IDisposable
{
    private const string Version1 =
        """{"version":1,"shardedPassBuild":"b1","failure":{"build":"b2","workers":4,"tests":18,"suspects":["""
        + """ "Shop.A.Works"],"advised":true},"oneHost":{"build":"b3","ranAll":false,"passed":["Shop.A.Works"],"""
        + """ "failed":{"Shop.B.Works":"00ff"}}}""";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Version_1_opens_whole_and_is_written_the_same()
    {
        File.WriteAllText(folder["read"], Version1);

        var history = RunHistoryFile.Read(folder["read"]);
        RunHistoryFile.Write(folder["written"], history);

        Assert.Equal(["Shop.A.Works"], history.Failure!.Suspects);
        Assert.True(history.PassedInOneHost("Shop.A.Works", "b3"));
        Assert.Equal(Version1.Replace(" ", "", StringComparison.Ordinal), File.ReadAllText(folder["written"]));
    }

    [Fact]
    public void A_damaged_or_later_file_is_an_empty_history()
    {
        var cutOff = Enumerable.Range(0, Version1.Length).Select(length => Version1[..length]);
        string[] others = ["[]", "null", Version1.Replace("\"version\":1", "\"version\":2", StringComparison.Ordinal)];
        Assert.All(cutOff.Concat(others), text =>
        {
            File.WriteAllText(folder["history"], text);
            Assert.Null(RunHistoryFile.Read(folder["history"]).Failure);
        });
    }
}
