// Storage for parameter values, which HostSupport leaves to the application.
#pragma once

#include <climits>
#include <cmath>
#include <cstdlib>

#include "ofxhParam.h"
#include "options.h"

namespace Param = OFX::Host::Param;

template <class Base>
class Integer : public Base {
 public:
  Integer(Param::Descriptor &descriptor, Param::SetInstance *set)
      : Base(descriptor, set), value(descriptor.getProperties().getIntProperty(kOfxParamPropDefault)) {}
  // The API forbids this during a render, and the plugin has no need of it elsewhere.
  OfxStatus get(int &) override { return kOfxStatFailed; }
  OfxStatus get(OfxTime, int &out) override { return out = value, kOfxStatOK; }
  OfxStatus set(int in) override { return value = in, kOfxStatOK; }
  OfxStatus set(OfxTime, int in) override { return set(in); }

 private:
  int value;
};

// Natron never shows a reader its pattern, only the path for a time. It takes any run of # for a
// number, even in a folder's name, and follows links if the file exists.
inline std::string pathAt(std::string path, OfxTime time) {
  for (size_t first; (first = path.find('#')) != std::string::npos;) {
    const size_t width = std::min(path.find_first_not_of('#', first), path.size()) - first;
    std::string number = std::to_string(std::lround(time));
    if (number.size() < width) number.insert(0, width - number.size(), '0');
    path.replace(first, width, number);
  }
  char resolved[PATH_MAX];
  return realpath(path.c_str(), resolved) ? resolved : path;
}

class Text : public Param::StringInstance {
 public:
  Text(Param::Descriptor &descriptor, Param::SetInstance *set)
      : StringInstance(descriptor, set),
        value(descriptor.getProperties().getStringProperty(kOfxParamPropDefault)) {}
  OfxStatus get(std::string &) override { return kOfxStatFailed; }
  OfxStatus get(OfxTime time, std::string &out) override {
    out = traits.number("expands", 0) && getName() == "filename" ? pathAt(value, time) : value;
    return kOfxStatOK;
  }
  OfxStatus set(const char *in) override { return value = in, kOfxStatOK; }
  OfxStatus set(OfxTime, const char *in) override { return set(in); }

 private:
  std::string value;
};

inline Param::Instance *makeParam(Param::Descriptor &descriptor, Param::SetInstance *set) {
  const std::string &type = descriptor.getType();
  if (type == kOfxParamTypeInteger) return new Integer<Param::IntegerInstance>(descriptor, set);
  if (type == kOfxParamTypeChoice) return new Integer<Param::ChoiceInstance>(descriptor, set);
  if (type == kOfxParamTypeString) return new Text(descriptor, set);
  if (type == kOfxParamTypePushButton) return new Param::PushbuttonInstance(descriptor, set);
  if (type == kOfxParamTypePage) return new Param::PageInstance(descriptor, set);
  return nullptr;
}

// A choice is given by its label, or by its index as a saved project would.
inline void assign(Param::Instance *param, const std::string &value) {
  if (auto *text = dynamic_cast<Text *>(param)) text->set(value.c_str());
  if (auto *integer = dynamic_cast<Param::IntegerInstance *>(param)) integer->set(std::stoi(value));
  if (auto *choice = dynamic_cast<Param::ChoiceInstance *>(param)) {
    const int index = param->getProperties().findStringPropValueIndex(kOfxParamPropChoiceOption, value);
    choice->set(index >= 0 ? index : std::stoi(value));
  }
}

inline std::string valueOf(Param::Instance *param) {
  std::string text;
  int number = 0;
  if (auto *string = dynamic_cast<Text *>(param)) return string->get(0, text), text;
  if (auto *integer = dynamic_cast<Param::IntegerInstance *>(param)) integer->get(0, number);
  if (auto *choice = dynamic_cast<Param::ChoiceInstance *>(param)) choice->get(0, number);
  return std::to_string(number);
}
