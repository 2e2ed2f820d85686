#nullable enable
using ParallelTestSdk;

namespace Waiting;

/// <summary>This is only compiled. The samples make each nullable warning an error.</summary>
internal static class NullableResults
{
    public static async Task<int> AreNotNullable(string? text, int? number, Func<Task<string?>> find)
    {
        var found = await TestWait.UntilAsync(() => find());
        var read = await TestWait.UntilAsync(() => text);
        var counted = await TestWait.UntilAsync(() => number);
        var waited = TestWait.Until(() => text);
        return found.Length + read.Length + counted.Value + waited.Length + TestWait.Until(() => number).Value;
    }

    public static Task<string?> ReleasedCallsStillCompile(Func<Task<string>> download, Func<Task<string?>> find)
    {
        _ = TestWait.UntilAsync(download);
        _ = TestWait.UntilAsync(download.Invoke);
        _ = TestWait.UntilAsync(() => download());
        return TestWait.UntilAsync(find);
    }
}
