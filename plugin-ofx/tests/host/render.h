// The `render` command.
//
//   times=1,2    frames, rendered at once on a thread each      scale=0.5   render scale
//   tile=7       in tiles this large, each in its own image     window=x1,y1,x2,y2   only this part
//   padding=32   spare bytes after each row                     topDown=1   negative row bytes
//   size=16,9    an image of this size, whatever was agreed     abortAfter=1   polls before an abort
//   repeat=9     again into the same memory                     out=PATH    writes PATH.0, PATH.1...
//   meanwhile=2  another frame, begun and finished while the first is under way
#pragma once

#include <chrono>
#include <memory>
#include <thread>

#include "effect.h"

// A counter from one of Linux's tables about this process; 0 on other systems.
inline long processCounter(const std::string &table, const std::string &name) {
  std::ifstream file("/proc/self/" + table);
  long value = 0;
  for (std::string word; file >> word;)
    if (word == name) file >> value;
  return value;
}

class Frame {
 public:
  Frame(Effect &effect, const Options &options, double time)
      : effect(effect), options(options), time(time),
        scale{options.number("scale", 1), options.number("scale", 1)}, canvas(makeCanvas(bounds())) {}

  void render() {
    const auto part = options.numbers("window");
    const OfxRectI window = part.empty() ? canvas.bounds : OfxRectI{int(part[0]), int(part[1]), int(part[2]), int(part[3])};
    const int side = options.number("tile", 0);
    if (side == 0) return renderOn(canvas, window);
    for (int y = window.y1; y < window.y2; y += side) {
      for (int x = window.x1; x < window.x2; x += side) {
        Canvas tile = makeCanvas({x, y, std::min(x + side, window.x2), std::min(y + side, window.y2)});
        renderOn(tile, tile.bounds);
        canvas.paste(tile);
      }
    }
  }

  void report(const std::string &path) {
    if (!path.empty()) canvas.save(path);
    reply("frame", std::to_string(status) + " " + std::to_string(canvas.width()) + " " +
                       std::to_string(canvas.height()) + " " + std::to_string(pixelBytes()));
  }

 private:
  OfxRectI bounds() {
    const auto size = options.numbers("size");
    if (!size.empty()) return {0, 0, int(size[0]), int(size[1])};
    OfxRectD region = effect.output().getRegionOfDefinition(time);
    if (traits.number("freeSize", 1) && effect.getRegionOfDefinitionAction(time, scale, region) != kOfxStatOK)
      throw std::runtime_error("no region of definition");
    const double aspect = effect.output().aspect;
    return {int(std::floor(region.x1 * scale.x / aspect)), int(std::floor(region.y1 * scale.y)),
            int(std::ceil(region.x2 * scale.x / aspect)), int(std::ceil(region.y2 * scale.y))};
  }

  size_t pixelBytes() {
    const std::string &depth = effect.output().getPixelDepth();
    return depth == kOfxBitDepthFloat ? 16 : depth == kOfxBitDepthShort ? 8 : 4;
  }

  Canvas makeCanvas(OfxRectI area) {
    return Canvas(area, pixelBytes(), options.number("padding", 0), options.number("topDown", 0));
  }

  void renderOn(Canvas &image, OfxRectI window) {
    target = {&image, canvas.bounds};
    const OfxStatus result = effect.renderAction(time, kOfxImageFieldNone, window, scale, false, false, false);
    if (result != kOfxStatOK) status = result;
    if (!image.paddingIsUntouched()) reply("error", "the plugin wrote between the rows");
  }

  Effect &effect;
  const Options &options;
  const double time;
  const OfxPointD scale;
  Canvas canvas;
  OfxStatus status = kOfxStatOK;
};

inline void render(Effect &effect, const Options &options) {
  effect.runGetClipPrefsConditionally();
  effect.patience = options.number("abortAfter", 1e15);
  std::vector<std::unique_ptr<Frame>> frames;
  for (double time : options.numbers("times")) frames.push_back(std::make_unique<Frame>(effect, options, time));
  for (double time : options.numbers("meanwhile"))
    effect.interruption = [&, time] { std::thread([&] { Frame(effect, options, time).render(); }).join(); };

  const long readBefore = processCounter("io", "rchar:"), memoryBefore = processCounter("status", "VmRSS:");
  effect.beginRenderAction(0, 100, 1, false, {1, 1}, false, false);
  for (int round = 0; round < options.number("repeat", 1); ++round) {
    const auto start = std::chrono::steady_clock::now();
    std::vector<std::thread> others;
    for (size_t index = 1; index < frames.size(); ++index) others.emplace_back(&Frame::render, frames[index].get());
    frames.at(0)->render();
    for (auto &thread : others) thread.join();
    reply("seconds", std::to_string(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()));
  }
  effect.endRenderAction(0, 100, 1, false, {1, 1}, false, false);
  reply("bytesRead", std::to_string(processCounter("io", "rchar:") - readBefore));
  reply("peakGrowth", std::to_string((processCounter("status", "VmHWM:") - memoryBefore) * 1024));

  const std::string out = options.text("out");
  for (size_t index = 0; index < frames.size(); ++index)
    frames[index]->report(out.empty() ? out : out + "." + std::to_string(index));
}
