using ParallelTestSdk.Internal;

namespace ParallelTestSdk.UnitTests.Files;

/// <summary>The package tests have the case in which .NET's own locking is disabled.</summary>
public class ExplicitLockTests
{
    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void It_keeps_out_a_process_that_locks_as_usual_until_it_is_released(bool temporary)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows cannot disable locking.");
        using var temp = new TempFolder();

        using (var held = ExplicitLock.TryTake(temp["lock"], FileMode.OpenOrCreate, temporary))
        {
            Assert.NotNull(held);
            Assert.Null(ExclusiveFile.TryOpen(temp["lock"]));
        }

        Assert.Equal(!temporary, File.Exists(temp["lock"]));
        using var next = ExclusiveFile.TryOpen(temp["lock"]);
        Assert.NotNull(next);
    }
}
