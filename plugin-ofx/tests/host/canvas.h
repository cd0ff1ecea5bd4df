// The memory that the plugin renders into.
#pragma once

#include <algorithm>
#include <cstring>
#include <fstream>
#include <vector>

#include "ofxCore.h"

class Canvas {
 public:
  // Every byte starts as this, so that a test sees what was left alone.
  static constexpr unsigned char UNTOUCHED = 0xA5;

  Canvas(OfxRectI bounds, size_t pixelBytes, size_t padding, bool topDown)
      : bounds(bounds), pixelBytes(pixelBytes), padding(padding), topDown(topDown),
        bytes(height() * stride(), +UNTOUCHED) {}

  const OfxRectI bounds;

  size_t width() const { return bounds.x2 - bounds.x1; }
  size_t height() const { return bounds.y2 - bounds.y1; }
  int rowBytes() const { return topDown ? -int(stride()) : int(stride()); }

  unsigned char *pixel(int x, int y) {
    const size_t row = topDown ? bounds.y2 - 1 - y : y - bounds.y1;
    return bytes.data() + row * stride() + (x - bounds.x1) * pixelBytes;
  }

  void paste(Canvas &tile) {
    for (int y = tile.bounds.y1; y < tile.bounds.y2; ++y)
      std::memcpy(pixel(tile.bounds.x1, y), tile.pixel(tile.bounds.x1, y), tile.width() * pixelBytes);
  }

  bool paddingIsUntouched() {
    for (int y = bounds.y1; y < bounds.y2; ++y) {
      const unsigned char *end = pixel(bounds.x2, y);
      if (size_t(std::count(end, end + padding, +UNTOUCHED)) != padding) return false;
    }
    return true;
  }

  // Rows without padding, the top one first.
  void save(const std::string &path) {
    std::ofstream file(path, std::ios::binary);
    for (int y = bounds.y2 - 1; y >= bounds.y1; --y)
      file.write(reinterpret_cast<char *>(pixel(bounds.x1, y)), width() * pixelBytes);
  }

 private:
  size_t stride() const { return width() * pixelBytes + padding; }

  const size_t pixelBytes, padding;
  const bool topDown;
  std::vector<unsigned char> bytes;
};
