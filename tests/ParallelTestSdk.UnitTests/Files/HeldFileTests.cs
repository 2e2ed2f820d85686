using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.UnitTests.Files;

[Trait("Category", "Compact")]
public sealed class HeldFileTests : IDisposable
{
    private const int SharingViolation = unchecked((int)0x80070020);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_held_file_is_tried_until_it_is_free()
    {
        var faults = new Queue<Exception>([
            new IOException("held", SharingViolation),
            new UnauthorizedAccessException(),
        ]);

        Assert.Equal("read", HeldFile.Retry(() => ReadUnlessFaulty(faults), TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void Another_fault_comes_at_once_and_a_lasting_hold_in_the_end()
    {
        var faults = new Queue<Exception>([new FileNotFoundException()]);

        Assert.Throws<FileNotFoundException>(() =>
            HeldFile.Retry(() => ReadUnlessFaulty(faults), TimeSpan.FromMinutes(1))
        );
        Assert.Throws<IOException>(() =>
            HeldFile.Retry<string>(() => throw new IOException("held", SharingViolation), TimeSpan.Zero)
        );
    }

    [SkippableFact]
    public void A_write_waits_for_a_reader()
    {
        Skip.IfNot(OperatingSystem.IsWindows(), "Only on Windows does a reader hold a file.");
        var path = folder.Write("times.log", "old");
        using var reader = File.OpenRead(path);
        var writerThread = Environment.CurrentManagedThreadId;

        // The reader is closed as soon as it has made the write fail once.
        void CloseReader(object? sender, EventArgs fault)
        {
            if (Environment.CurrentManagedThreadId == writerThread)
            {
                reader.Dispose();
            }
        }

        AppDomain.CurrentDomain.FirstChanceException += CloseReader;
        try
        {
            TextFile.Write(path, "new");
        }
        finally
        {
            AppDomain.CurrentDomain.FirstChanceException -= CloseReader;
        }

        Assert.False(reader.CanRead, "The reader was never in the way.");
        Assert.Equal("new", File.ReadAllText(Assert.Single(Directory.GetFiles(folder.Root))));
    }

    private static string ReadUnlessFaulty(Queue<Exception> faults)
    {
        if (faults.TryDequeue(out var fault))
        {
            throw fault;
        }

        return "read";
    }
}
