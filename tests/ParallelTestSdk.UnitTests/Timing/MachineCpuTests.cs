using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Timing;

public class MachineCpuTests
{
    [Fact]
    public void Waiting_for_a_disk_is_idle_and_a_guests_time_is_not_counted_twice() =>
        Assert.Equal(new MachineCpu(Idle: 24, Total: 255), MachineCpu.ParseLinux("cpu  1 2 4 8 16 32 64 128 256 512"));

    [Theory]
    [InlineData("")]
    [InlineData("cpu  1 2 3 4")]
    [InlineData("cpu  1 2 3 x 5 6 7 8")]
    public void A_line_of_another_form_tells_nothing(string line) => Assert.Null(MachineCpu.ParseLinux(line));

    [Theory]
    [InlineData(125, 1100, 0.75)]
    [InlineData(90, 1100, 1.0)]
    [InlineData(100, 1000, null)]
    public void The_load_is_the_part_of_the_time_between_that_was_not_idle(long idle, long total, double? load) =>
        Assert.Equal(load, MachineCpu.LoadBetween(new MachineCpu(100, 1000), new MachineCpu(idle, total)));

    [Fact]
    public void A_missing_reading_gives_no_load() => Assert.Null(MachineCpu.LoadBetween(null, new MachineCpu(1, 2)));

    [Fact]
    public void Every_system_but_macOS_tells() => Assert.Equal(OperatingSystem.IsMacOS(), MachineCpu.Read() is null);
}
