namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>The temporary folder of this test run. <c>PTS_KEEP=1</c> leaves it for inspection.</summary>
internal static class Scratch
{
    private static readonly Lazy<string> Root = new(Create);
    private static int runs;

    public static string Folder(string name) => Directory.CreateDirectory(Path.Combine(Root.Value, name)).FullName;

    public static string NewRunFolder(string label) =>
        Folder(Path.Combine("runs", $"{Interlocked.Increment(ref runs):000} {label}"));

    public static void Remove()
    {
        if (!Root.IsValueCreated || Environment.GetEnvironmentVariable("PTS_KEEP") == "1")
        {
            return;
        }

        try
        {
            Directory.Delete(Root.Value, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // On Windows the compiler server may still hold an analyzer; that is no reason to fail the run.
        }
    }

    private static string Create()
    {
        // This gives every path that the product handles a space, and letters that no single code page holds.
        var root = Directory.CreateTempSubdirectory("pts ü試 ").FullName;
        if (!Sdk.IsNamed)
        {
            File.Copy(Path.Combine(Repository.Root, "global.json"), Path.Combine(root, "global.json"));
        }

        return root;
    }
}
