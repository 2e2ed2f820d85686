using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Host;

namespace ParallelTestSdk.UnitTests.Timing;

/// <summary>A journal that breaks off would show a test that never ends, and so cause a time-out.</summary>
public class LostJournalTests
{
    private static readonly Uri Adapter = new("executor://xunit/VsTestRunner2/netcoreapp");

    [SkippableFact]
    public void A_journal_on_a_full_disk_is_removed_and_its_writer_throws_nothing()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux has a device that is always full.");
        using var temp = new TempFolder();
        File.CreateSymbolicLink(temp["journal"], "/dev/full");

        using (var writer = new JournalWriter(temp["journal"]))
        {
            writer.Opened();
            writer.Started(Adapter, Guid.NewGuid(), "A.T1", "A.T1");
        }

        Assert.Null(new FileInfo(temp["journal"]).LinkTarget);
    }

    [Fact]
    public void A_journal_that_cannot_be_made_reads_as_empty()
    {
        using var temp = new TempFolder();
        var path = Directory.CreateDirectory(temp["journal"]).FullName;

        using var writer = new JournalWriter(path);
        writer.Opened();

        Assert.Null(new JournalReader(path, TestNames.Identify).Read().Opened);
    }

    [Fact]
    public void A_reader_forgets_the_running_test_of_a_journal_that_was_removed()
    {
        using var temp = new TempFolder();
        var reader = new JournalReader(temp["journal"], TestNames.Identify);
        using (var writer = new JournalWriter(temp["journal"]))
        {
            writer.Started(Adapter, Guid.NewGuid(), "A.T1", "A.T1");
            Assert.Single(reader.Read().Running);
        }

        File.Delete(temp["journal"]);

        Assert.Empty(reader.Read().Running);
    }
}
